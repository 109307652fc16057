//! Calls of the library's own functions.

use std::collections::BTreeSet;

use super::Lowering;
use super::facts::{Instance, InstanceId};
use super::frame::Frame;
use super::objects::{Cell, Cells, ObjectId, Origin, Pointer, PointsTo, Shape, ShapeId, Site};
use super::place::nothing;
use super::storage::Slot;
use crate::front::c::link::{FunctionId, Node};
use crate::front::c::syntax::{Expression, ExpressionKind as E, Part};
use crate::front::c::types::CType;
use crate::ir::{Expr, ProcId, Procedure, Stmt, StmtKind, Type, Var};
use crate::verdict::Reason;

/// Past this many specialisations of a function, its pointer arguments are no longer tracked.
const MAX_INSTANCES: usize = 200;
/// The same for one that is lent large structs and may pass them on to many functions, once the
/// library has so many instances.
const MAX_COSTLY_INSTANCES: usize = 1;
const MAX_CHEAP_LEAVES: usize = 12;
const MAX_CHEAP_REACH: usize = 40;
const LARGE_LIBRARY: usize = 200;
/// The same for a recursion that keeps reaching the locals of more and more of its callers.
const MAX_GENERATIONS: usize = 3;

/// What is done with an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Value,
    /// It is only compared with zero.
    Truth,
    Discard,
}

pub struct Call<'a> {
    pub site: Site,
    pub args: Vec<Argument<'a>>,
    pub result: &'a CType,
    pub usage: Use,
}

#[derive(Clone)]
pub struct Argument<'a> {
    pub cells: Cells,
    pub ty: &'a CType,
    /// Its type before it was converted to the parameter's.
    pub written: &'a CType,
}

impl Call<'_> {
    pub fn number(&self, position: usize) -> Option<Expr> {
        let argument = self
            .args
            .get(position)
            .filter(|argument| super::expression::is_modelled(argument.ty))?;
        Some(argument.cells[0].part(0))
    }

    pub fn pointer(&self, position: usize) -> Option<&Pointer> {
        self.args.get(position).filter(|argument| argument.ty.pointee().is_some())?.cells[0]
            .as_pointer()
    }
}

impl Lowering<'_> {
    pub(super) fn call(
        &mut self,
        whole: &Expression,
        callee: &Expression,
        args: &[Expression],
        usage: Use,
    ) -> Cells {
        let mut values =
            self.values_in_any_order(&[callee].into_iter().chain(args).collect::<Vec<_>>(), false);
        let target = values.remove(0);
        let args = values
            .into_iter()
            .zip(args)
            .map(|(cells, arg)| Argument {
                cells,
                ty: &arg.ty,
                written: if let E::Cast(inner) = &arg.kind { &inner.ty } else { &arg.ty },
            })
            .collect();
        let call =
            Call { site: Site(std::ptr::from_ref(whole).addr()), args, result: &whole.ty, usage };
        self.call_through(
            target.first().and_then(Cell::as_pointer).unwrap_or(&Pointer::to(ShapeId::WILD)),
            &call,
        )
    }

    pub(super) fn call_through(&mut self, target: &Pointer, call: &Call) -> Cells {
        self.assume(target.is_null().not());
        let mut branches = Vec::new();
        for (test, shape) in target.cases() {
            let (body, value) = self.aside(|this| match this.facts.shape(shape).clone() {
                Shape::Function(symbol) => this.call_named(&symbol, call),
                _ => this.call_unnamed(target, shape, call),
            });
            branches.push((test, body, value));
        }
        if branches.is_empty() { nothing(call.result) } else { self.choose(branches) }
    }

    pub(super) fn call_defined(&mut self, id: FunctionId, call: &Call) -> Cells {
        let function = self.linked.function(id);
        let mut args: Vec<Cells> = Vec::new();
        for (position, argument) in call.args.iter().enumerate() {
            match function.parameters().get(position) {
                Some(parameter) => {
                    args.push(self.coerce(argument.cells.clone(), argument.ty, &parameter.ty))
                }
                None => self.escape_cells(&argument.cells),
            }
        }
        let instance = self.specialise(id, &mut args, call);
        let borrowed = self.key(instance).borrowed.clone();
        let generation = self.generation(id, &borrowed);
        let mut passed: Vec<Expr> = Vec::new();
        let parameters: Vec<ObjectId> =
            (0..function.arity).map(|index| self.local(id, index, generation)).collect();
        for &object in &borrowed {
            args.push(
                (0..self.facts.object(object).leaves.len())
                    .map(|leaf| self.peek_leaf(object, leaf))
                    .collect(),
            );
        }
        for (&object, cells) in parameters.iter().chain(&borrowed).zip(&args) {
            for (leaf, cell) in cells.iter().enumerate() {
                for (slot, value) in self.slot_values(Some(instance), object, leaf, cell) {
                    let value = if let Slot::Defined(_) = slot {
                        self.variable(object, slot).expr()
                    } else {
                        value
                    };
                    passed.push(super::objects::spread(
                        &value,
                        self.slot_variable(object, slot).ty(),
                    ));
                }
            }
        }
        if let Some(caller) = self.instance() {
            self.facts.instances[caller.0].callees.insert(instance);
        }
        let callee = self.procedure(instance);
        let returned: Vec<((ObjectId, Slot), Var)> = self
            .result_slots(instance)
            .into_iter()
            .map(|key| (key, self.slot_variable(key.0, key.1)))
            .collect();
        self.emit(StmtKind::Call {
            results: returned.iter().map(|(_, var)| var.clone()).collect(),
            callee,
            args: passed,
        });
        let result = self.local(id, function.locals.len(), generation);
        let value = self.receive(instance, result, &returned, call.usage);
        self.write_variable_arguments(id, call);
        if call.usage == Use::Discard {
            nothing(call.result)
        } else {
            self.coerce(value, &function.result, call.result)
        }
    }

    /// Takes over what a call changed, and gives its result.
    fn receive(
        &mut self,
        callee: InstanceId,
        result: ObjectId,
        returned: &[((ObjectId, Slot), Var)],
        usage: Use,
    ) -> Cells {
        let value_of = |this: &mut Self, object: ObjectId| -> Cells {
            let slot = |this: &mut Self, slot| {
                returned
                    .iter()
                    .find(|(key, _)| *key == (object, slot))
                    .map_or_else(|| this.slot_variable(object, slot), |(_, var)| var.clone())
                    .expr()
            };
            let mut cells: Cells = (0..this.facts.object(object).leaves.len())
                .map(|leaf| this.cell_from(Some(callee), object, leaf, slot))
                .collect();
            for cell in &mut cells {
                if let Cell::Pointer(pointer) = cell {
                    this.lose_track(pointer, |this, target| !this.is_visible(target));
                }
            }
            cells
        };
        let (key, summary) = (self.key(callee).clone(), &self.facts.instances[callee.0]);
        let (accesses, clobbers) = (summary.accesses.clone(), summary.clobbers.clone());
        self.frame.accesses.absorb(&accesses);
        for &object in key.borrowed.intersection(&accesses.writes) {
            for (leaf, cell) in value_of(self, object).iter().enumerate() {
                for (slot, value) in self.slot_values(self.instance(), object, leaf, cell) {
                    let flag = returned.iter().find(|(key, _)| {
                        matches!(slot, Slot::Defined(_)) && *key == (object, slot)
                    });
                    self.write_slot(object, slot, &[], &flag.map_or(value, |(_, var)| var.expr()));
                }
            }
        }
        if let Some(reason) = clobbers {
            let writes = self.expose_escaped(&reason, |this, object| {
                this.facts.object(object).is_local() && !key.borrowed.contains(&object)
            });
            if !writes.is_empty() {
                self.unmodelled(&reason, writes);
            }
        }
        let flags = returned.iter().filter(|((object, slot), var)| {
            *object == result && matches!(slot, Slot::Defined(_)) && *var.ty() == Type::Bool
        });
        self.returned = Expr::all(flags.map(|(_, var)| var.expr()));
        if usage != Use::Discard && !self.instance().is_some_and(|caller| self.key(caller).entry) {
            self.assume(self.returned.clone());
        }
        value_of(self, result)
    }

    /// The leaf's value, without counting as a read.
    fn peek_leaf(&mut self, object: ObjectId, leaf: usize) -> Cell {
        self.cell_from(self.instance(), object, leaf, |this, slot| {
            this.variable(object, slot).expr()
        })
    }

    fn specialise(&mut self, function: FunctionId, args: &mut [Cells], call: &Call) -> InstanceId {
        let allocates = self.linked.function(function).result.pointee().is_some_and(CType::is_void);
        let wanted = call.result.pointee().filter(|pointee| !pointee.is_void());
        let context =
            allocates.then(|| self.frame.context.filter(|_| wanted.is_none()).unwrap_or(call.site));
        let element =
            wanted.cloned().or_else(|| self.facts.instances[self.instance()?.0].allocates.clone());
        let mut key = self.instance_for(function, args, context);
        let crowded = || {
            let leaves: usize =
                key.borrowed.iter().map(|&object| self.facts.object(object).leaves.len()).sum();
            let is_costly = leaves > MAX_CHEAP_LEAVES
                && self.facts.instances.len() > LARGE_LIBRARY
                && self.linked.reach([function]).functions.len() > MAX_CHEAP_REACH;
            let count = self.instance_counts.get(&function).copied().unwrap_or(0);
            let for_client = self.instance().is_some_and(|caller| self.key(caller).entry);
            !for_client && count > if is_costly { MAX_COSTLY_INSTANCES } else { MAX_INSTANCES }
        };
        if !self.facts.instances.contains_key(&key)
            && (crowded() || self.generation(function, &key.borrowed) >= MAX_GENERATIONS)
        {
            for cell in args.iter_mut().flatten() {
                if let Cell::Pointer(pointer) = cell {
                    self.lose_track(pointer, |_, _| true);
                }
            }
            key = self.instance_for(function, args, context);
        }
        let entry = self.facts.instances.entry(key);
        let id = InstanceId(entry.index());
        if let indexmap::map::Entry::Vacant(_) = entry {
            *self.instance_counts.entry(function).or_default() += 1;
        }
        entry.or_default().allocates = element.filter(|_| allocates);
        id
    }

    fn instance_for(
        &self,
        function: FunctionId,
        args: &[Cells],
        context: Option<Site>,
    ) -> Instance {
        let arguments: Vec<PointsTo> = args
            .iter()
            .flatten()
            .filter_map(Cell::as_pointer)
            .map(|pointer| pointer.to.clone())
            .collect();
        let mut pending: Vec<ObjectId> =
            arguments.iter().flat_map(|to| self.facts.objects_of(to)).collect();
        let mut borrowed = BTreeSet::new();
        while let Some(object) = pending.pop() {
            if self.facts.object(object).is_local() && borrowed.insert(object) {
                for leaf in 0..self.facts.object(object).leaves.len() {
                    pending.extend(self.facts.objects_of(&self.facts.points_to((
                        self.instance(),
                        object,
                        leaf,
                    ))));
                }
            }
        }
        Instance { function, entry: false, arguments, borrowed, context }
    }

    pub(super) fn key(&self, instance: InstanceId) -> &Instance {
        self.facts.instances.get_index(instance.0).expect("ids are only made by insertion").0
    }

    /// The first generation of the function's locals that is not among those it borrows.
    fn generation(&self, function: FunctionId, borrowed: &BTreeSet<ObjectId>) -> usize {
        let taken = |candidate: &usize| {
            let origins = borrowed.iter().map(|&object| &self.facts.object(object).origin);
            origins.into_iter().any(|origin| matches!(*origin, Origin::Local { function: owner, generation, .. } if (owner, generation) == (function, *candidate)))
        };
        (0..).take_while(taken).count()
    }

    fn result_slots(&mut self, instance: InstanceId) -> Vec<(ObjectId, Slot)> {
        let key = self.key(instance).clone();
        let generation = self.generation(key.function, &key.borrowed);
        let result =
            self.local(key.function, self.linked.function(key.function).locals.len(), generation);
        let written = key.borrowed.intersection(&self.facts.instances[instance.0].accesses.writes);
        let objects = [&result].into_iter().chain(written);
        objects
            .flat_map(|&object| {
                self.all_slots(Some(instance), object).into_iter().map(move |slot| (object, slot))
            })
            .collect()
    }

    /// Lowers an instance, once in each round.
    pub(super) fn procedure(&mut self, instance: InstanceId) -> ProcId {
        if let Some(known) = self.procedures.get_index_of(&instance) {
            return ProcId(known);
        }
        let id = ProcId(self.procedures.insert_full(instance, None).0);
        if self.only_unsettled && self.facts.instances[instance.0].settled_at.is_some() {
            for callee in self.facts.instances[instance.0].callees.clone() {
                self.procedure(callee);
            }
            if self.facts.instances[instance.0].settled_at == Some(self.facts.version(instance)) {
                return id;
            }
        }
        self.facts.instances[instance.0].callees.clear();
        let revisions = self.facts.total_revisions;
        self.procedures[id.0] = self.has_time().then(|| self.define(instance));
        self.facts.instances[instance.0].settled_at =
            (revisions == self.facts.total_revisions).then(|| self.facts.version(instance));
        id
    }

    fn define(&mut self, instance: InstanceId) -> Procedure {
        let key = self.key(instance).clone();
        let function = self.linked.function(key.function);
        self.read_variables.extend(&self.linked.mentions(Node::Function(key.function)).reads);
        let generation = self.generation(key.function, &key.borrowed);
        let frame = Frame {
            instance: Some((instance, key.function)),
            generation,
            borrowed: key.borrowed.clone(),
            context: key.context,
            ..Frame::new(&function.span)
        };
        let outer = (std::mem::replace(&mut self.frame, frame), self.obstacle.take());
        let inputs: Vec<ObjectId> =
            (0..function.arity).map(|index| self.local(key.function, index, generation)).collect();
        match &function.obstacle {
            Some((what, span)) => {
                self.obstacle = Some(Reason { span: span.clone(), ..self.unsupported(what) })
            }
            None => self.statement(&function.body),
        }
        if let Some(reason) = self.obstacle.take() {
            self.frame.body.clear();
            let result = self.local(key.function, function.locals.len(), generation);
            inputs.iter().chain([&result]).for_each(|&object| self.facts.escape_object(object));
            self.opaque(Part::Statement(&function.body), &CType::void(), &reason);
        }
        let written = self.frame.accesses.writes.clone();
        let mut accesses = std::mem::take(&mut self.frame.accesses);
        for set in [&mut accesses.reads, &mut accesses.writes] {
            set.retain(|object| {
                !self.facts.object(*object).is_local() || key.borrowed.contains(object)
            });
        }
        self.facts.changed |= self.facts.instances[instance.0].accesses.absorb(&accesses);
        let (mut parameters, mut body) = (Vec::new(), Vec::new());
        for &object in inputs.iter().chain(&key.borrowed) {
            for slot in self.all_slots(Some(instance), object) {
                let var = self.variable(object, slot);
                let is_copied = written.contains(&object)
                    || self.facts.instances[instance.0].accesses.writes.contains(&object);
                let parameter = if is_copied { var.fresh() } else { var.clone() };
                body.extend(
                    is_copied.then(|| Stmt::assign(&var, parameter.expr(), &function.span)),
                );
                parameters.push(parameter);
            }
        }
        let results = self
            .result_slots(instance)
            .into_iter()
            .map(|(object, slot)| self.variable(object, slot))
            .collect();
        body.append(&mut self.frame.body);
        (self.frame, self.obstacle) = outer;
        let (name, span) = (function.name().to_owned(), function.span.clone());
        Procedure { name, span, public: false, parameters, results, receiver: None, body }
    }
}
