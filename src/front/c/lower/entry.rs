//! The procedure that a client calls: memory that it passes becomes parameters, and what it can
//! then see becomes results.

use super::Lowering;
use super::arithmetic::{convert, truncate};
use super::call::{Argument, Call, Use};
use super::facts::{Instance, InstanceId, Trait};
use super::frame::{Frame, temporary};
use super::objects::{
    Cell, Cells, INDEX, Leaf, Object, ObjectId, Origin, Pointer, PointsTo, ShapeId, Site, TAG,
    index, leaves, nested, spread,
};
use super::place::{Lvalue, Place};
use super::storage::Slot;
use crate::front::c::interface::{
    Entry, Input, Offer, Offered, Output, Parameter, Passing, Seen, Source,
};
use crate::front::c::link::FunctionId;
use crate::front::c::native;
use crate::front::c::syntax::{Expression, ExpressionKind as E, Local};
use crate::front::c::types::{CType, Kind};
use crate::ir::{Expr, ProcId, Procedure, Type, Var};
use crate::verdict::Reason;

/// How many pointers deep an outcome is followed.
const MAX_OUTCOME_DEPTH: usize = 2;

/// The signature of an entry, as it is built.
#[derive(Default)]
struct Signature {
    parameters: Vec<Var>,
    results: Vec<Var>,
    outputs: Vec<Output>,
    /// What is written through such a pointer is part of the outcome too.
    has_untracked_input: bool,
    /// What each `Seen::Null` output is a pointer to, where that is one thing.
    offers: Vec<(Offered, usize)>,
    /// The parameters that point to the library's own state.
    handles: Vec<usize>,
}

impl Lowering<'_> {
    /// `handles` has, for the first parameters, what a client passes back there, if anything.
    pub(super) fn entry(&mut self, id: FunctionId, handles: &[Option<ShapeId>]) -> Entry {
        let function = self.linked.function(id);
        let key = Instance {
            function: id,
            entry: false,
            arguments: handles
                .iter()
                .map(|&it| PointsTo { shapes: it.into_iter().collect(), moved: false })
                .collect(),
            borrowed: Default::default(),
            context: None,
        };
        let result = self.local(id, function.locals.len(), 0);
        let returns_number =
            function.result.is_number() && !self.facts.object(result).uninitialised;
        let is_plain = function.parameters().iter().all(|parameter| parameter.ty.is_number())
            && (returns_number || function.result.is_void())
            && self.constructors.is_empty();
        let instance = self.facts.instances.entry(Instance { entry: !is_plain, ..key });
        let (instance, _) = (InstanceId(instance.index()), instance.or_default());
        let outer = std::mem::replace(
            &mut self.frame,
            Frame { instance: Some((instance, id)), ..Frame::new(&function.span) },
        );
        let mut signature = Signature::default();
        let (parameters, args): (Vec<Parameter>, Vec<Cells>) = function
            .parameters()
            .iter()
            .enumerate()
            .map(|(position, parameter)| {
                let handle = handles.get(position).copied().flatten();
                self.parameter(id, (position, parameter), handle, &mut signature)
            })
            .unzip();
        let procedure =
            if is_plain {
                signature.outputs.extend(returns_number.then(|| {
                    Output::new(None, String::new(), Seen::Number(function.result.clone()))
                }));
                self.procedure(instance)
            } else {
                let procedure = ProcId(self.procedures.insert_full(instance, None).0);
                self.call_for_client(id, args, &mut signature);
                let (name, span, body) = (
                    function.name().to_owned(),
                    function.span.clone(),
                    std::mem::take(&mut self.frame.body),
                );
                let Signature { parameters, results, .. } = &signature;
                self.procedures[procedure.0] = Some(Procedure {
                    name,
                    span,
                    public: false,
                    parameters: parameters.clone(),
                    results: results.clone(),
                    receiver: None,
                    body,
                });
                procedure
            };
        self.frame = outer;
        self.offers.extend(signature.offers.iter().map(|&(offered, output)| Offer {
            offered,
            source: Source::Outcome(procedure, output),
        }));
        Entry { function: id, procedure, parameters, outputs: signature.outputs }
    }

    fn parameter(
        &mut self,
        function: FunctionId,
        (position, declared): (usize, &Local),
        handle: Option<ShapeId>,
        signature: &mut Signature,
    ) -> (Parameter, Cells) {
        let name = if declared.name.is_empty() {
            format!("argument{position}")
        } else {
            declared.name.clone()
        };
        let mut parameter = Parameter {
            name,
            ty: declared.ty.clone(),
            passing: Passing::Value,
            written: false,
            inputs: Vec::new(),
            null: None,
            handle: handle.map(|shape| Offered::Struct(shape.0)),
        };
        if let Some(shape) = handle {
            let (pointer, indexes) = self.any_pointer_to(shape);
            signature.parameters.extend(indexes);
            signature.handles.push(position);
            return (parameter, vec![Cell::Pointer(pointer)]);
        }
        let element = declared.ty.pointee().and_then(|pointee| match pointee.kind() {
            Kind::Void => Some(CType::integer(8, false)),
            Kind::Function(_) | Kind::Unknown(_) => None,
            Kind::Record(_) if pointee.body().is_none() => None,
            _ => Some(pointee.clone()),
        });
        let Some(element) = element else {
            let cells = leaves(&declared.ty)
                .into_iter()
                .map(|leaf| self.input(signature, &mut parameter, leaf))
                .collect();
            return (parameter, cells);
        };
        let origin = Origin::Client { function, parameter: position };
        let object = self.facts.find(&origin).unwrap_or_else(|| {
            self.facts.add(Object::new(
                origin,
                parameter.name.clone(),
                element.array(None),
                &self.frame.span,
                false,
            ))
        });
        let is_text = self.is_client_text(object);
        parameter.passing = if is_text {
            Passing::Text
        } else if self.facts.is_collapsed(object) {
            Passing::One
        } else {
            Passing::Many
        };
        parameter.written = self.facts.has(object, Trait::Written);
        parameter.ty = if parameter.passing == Passing::One {
            element
        } else {
            element.array(Some(native::BUFFER_LENGTH as u64))
        };
        for (position, leaf) in leaves(&parameter.ty).into_iter().enumerate() {
            let mut cell = self.input(signature, &mut parameter, leaf);
            if is_text {
                cell = Cell::Number(native::text(&cell.part(0), &index(0)));
            }
            for (slot, value) in self.slot_values(self.instance(), object, position, &cell) {
                let target = self.variable(object, slot);
                self.assign(&target, spread(&value, target.ty()));
            }
        }
        let mut pointer = self.pointer_to(&Place::whole(object).element(index(0)));
        if self.facts.has(object, Trait::Optional) {
            let null = Var::local(format!("{}.null", parameter.name), Type::Bool);
            pointer.parts[0] = null.expr().ite(&ShapeId::NULL.tag(), &pointer.parts[0]);
            pointer.to.shapes.insert(ShapeId::NULL);
            parameter.null = Some(signature.parameters.len());
            signature.parameters.push(null);
        }
        (parameter, vec![Cell::Pointer(pointer)])
    }

    fn call_for_client(&mut self, id: FunctionId, args: Vec<Cells>, signature: &mut Signature) {
        let function = self.linked.function(id);
        let site = Site(std::ptr::from_ref(function).addr());
        if !self.constructors.is_empty() {
            let ty = CType::new(Kind::Bool);
            let started = Lvalue::at(Place::whole(self.hidden("started", ty.clone())), &ty);
            let first = self.load(&started)[0].part(0).not();
            self.when(first, |this| {
                this.store(&started, &[Cell::Number(Expr::bool(true))]);
                for constructor in this.constructors.clone() {
                    // The C library may pass it the program's arguments and environment.
                    let parameters = this.linked.function(constructor).parameters();
                    let reason = this.unsupported("the arguments of a constructor");
                    let args = parameters.iter().map(|Local { ty, .. }| Argument {
                        cells: this.unknown_value(ty, &reason),
                        ty,
                        written: ty,
                    });
                    let (args, result) = (args.collect(), &CType::void());
                    this.call_defined(
                        constructor,
                        &Call { site, args, result, usage: Use::Discard },
                    );
                }
            });
        }
        let args = args.into_iter().zip(function.parameters()).map(|(cells, parameter)| Argument {
            cells,
            ty: &parameter.ty,
            written: &parameter.ty,
        });
        let value = self.call_defined(
            id,
            &Call { site, args: args.collect(), result: &function.result, usage: Use::Value },
        );
        let returned = self.returned.clone();
        if !returned.is_true() {
            self.output(signature, Output::new(None, String::new(), Seen::Returned), returned);
        }
        for (leaf, cell) in leaves(&function.result).iter().zip(&value) {
            self.observe(
                signature,
                &Output::new(None, leaf.path.clone(), Seen::Hidden),
                leaf,
                cell,
                0,
            );
        }
        let clobbers =
            self.instance().and_then(|instance| self.facts.instances[instance.0].clobbers.clone());
        if let Some(reason) = clobbers.filter(|_| signature.has_untracked_input) {
            let unknown = self.beyond_proofs(&reason);
            self.output(signature, Output::new(None, String::new(), Seen::Hidden), unknown);
        }
        if let Some(outside) =
            self.facts.find(&Origin::Outside).filter(|it| self.frame.accesses.writes.contains(it))
        {
            let version = self.read_slot(outside, Slot::Part(0, 0), &[]);
            self.output(signature, Output::new(None, String::new(), Seen::Hidden), version);
        }
        for position in (0..function.arity)
            .filter(|position| !signature.handles.contains(position))
            .collect::<Vec<_>>()
        {
            let client = self.facts.find(&Origin::Client { function: id, parameter: position });
            if let Some(object) = client.filter(|&object| self.facts.has(object, Trait::Written)) {
                self.observe_memory(signature, object, position);
            }
        }
    }

    fn observe_memory(&mut self, signature: &mut Signature, object: ObjectId, parameter: usize) {
        for (position, mut leaf) in
            self.facts.object(object).leaves.clone().iter().cloned().enumerate()
        {
            if self.facts.is_collapsed(object) {
                leaf.path.replace_range(.."[]".len(), "");
                leaf.lengths.remove(0);
            }
            if leaf.ty.pointee().is_none() || self.facts.has(object, Trait::Repointed(position)) {
                let cell = self.read_leaf(object, position, &[]);
                self.observe(
                    signature,
                    &Output::new(Some(parameter), leaf.path.clone(), Seen::Hidden),
                    &leaf,
                    &cell,
                    0,
                );
            }
        }
    }

    /// A part of the outcome that no proof covers. A witness may still show another part.
    fn beyond_proofs(&mut self, reason: &Reason) -> Expr {
        let unknown = temporary(&Type::Bool);
        self.when(native::is_run().not(), |this| this.unmodelled(reason, vec![unknown.clone()]));
        unknown.expr()
    }

    fn output(&mut self, signature: &mut Signature, output: Output, value: Expr) {
        let result = Var::local("outcome", value.ty().clone());
        self.assign(&result, value);
        signature.results.push(result);
        signature.outputs.push(output);
    }

    /// Makes a leaf part of the outcome. `at` says how a client names it.
    fn observe(
        &mut self,
        signature: &mut Signature,
        at: &Output,
        leaf: &Leaf,
        cell: &Cell,
        depth: usize,
    ) {
        let seen = |seen| Output {
            seen,
            lengths: leaf.lengths.clone(),
            is_bit_field: leaf.bits.is_some(),
            ..at.clone()
        };
        let (Cell::Pointer(pointer), Some(pointee)) = (cell, leaf.ty.pointee()) else {
            let kind = if leaf.ty.is_number() && !leaf.in_union {
                Seen::Number(leaf.ty.clone())
            } else {
                Seen::Hidden
            };
            return self.output(
                signature,
                seen(kind),
                spread(&cell.part(0), &nested(leaf.ty.sort(), leaf.lengths.len())),
            );
        };
        self.hand_out(&pointer.to, pointee, !leaf.path.is_empty() && depth == 0);
        if !leaf.lengths.is_empty() || depth == MAX_OUTCOME_DEPTH {
            let unknown = self.beyond_proofs(
                &self.unsupported("an outcome that is an array or chain of pointers"),
            );
            return self.output(signature, seen(Seen::Hidden), unknown);
        }
        signature.offers.extend(self.offered(&pointer.to).map(|it| (it, signature.outputs.len())));
        self.output(signature, seen(Seen::Null), pointer.is_null());
        self.when(pointer.is_null().not(), |this| {
            let mut present = pointer.clone();
            present.to.shapes.remove(&ShapeId::NULL);
            this.observe_pointee(signature, at, &present, pointee, depth);
        });
    }

    /// The address itself counts only where it means something to the client.
    fn observe_pointee(
        &mut self,
        signature: &mut Signature,
        at: &Output,
        pointer: &Pointer,
        pointee: &CType,
        depth: usize,
    ) {
        let hidden = Output { seen: Seen::Hidden, ..at.clone() };
        let is_own = |this: &Self, shape| {
            let object = this.facts.object_of(shape).map(|object| this.facts.object(object));
            object.is_some_and(|object| !object.is_client() && !object.is_external())
        };
        for (test, _) in pointer
            .cases()
            .into_iter()
            .filter(|&(_, shape)| !is_own(self, shape))
            .collect::<Vec<_>>()
        {
            for part in &pointer.parts {
                self.output(signature, hidden.clone(), test.ite(part, &Expr::zero(part.ty())));
            }
        }
        let is_handle = |shape: &ShapeId| self.is_external(*shape);
        if pointee.is_function() && !pointer.to.shapes.contains(&ShapeId::WILD)
            || pointee.is_opaque() && pointer.to.shapes.iter().all(is_handle)
        {
            return;
        } else if pointee.is_plain_char() && !self.is_byte_table(pointer) {
            let text = self.text_at(pointer, true);
            return self.output(signature, Output { seen: Seen::Text, ..at.clone() }, text);
        } else if leaves(pointee).is_empty() {
            let unknown = self.beyond_proofs(
                &self.unsupported("an outcome that points to memory of no known type"),
            );
            return self.output(signature, hidden, unknown);
        }
        let lvalue = self.dereference(pointer, pointee);
        // The pointer may be to no element at all, so reading there must rule out no history.
        let (mut body, first) = self.aside(|this| this.fetch(&lvalue, false));
        without_assumptions(&mut body);
        self.frame.body.extend(body);
        for (leaf, cell) in leaves(pointee).iter().zip(&first) {
            let path = format!("{}[0]{}", at.path, leaf.path);
            self.observe(signature, &Output { path, ..hidden.clone() }, leaf, cell, depth + 1);
        }
        if let Some(length) =
            self.row_length(&lvalue).filter(|_| pointee.is_number() && !pointer.to.moved)
        {
            return self.observe_row(signature, at, &lvalue, length);
        }
        for (test, place) in
            lvalue.places.iter().filter_map(|(test, place)| Some((test, place.as_ref()?)))
        {
            let is_array = place.raw.is_some()
                || place.is_element() && (pointee.is_number() || !pointer.to.moved);
            let object = self.facts.object(place.object);
            if is_array && !object.is_client() && !object.is_external() {
                self.when(test.clone(), |this| this.observe_array(signature, &hidden, place));
            }
        }
    }

    /// A `char` array that is initialised with a list of numbers holds no string.
    fn is_byte_table(&self, pointer: &Pointer) -> bool {
        self.facts.objects_of(&pointer.to).into_iter().any(|object| {
            let Origin::Static(index) = self.facts.object(object).origin else { return false };
            let variable = self.linked.variable(index);
            variable.ty.as_array().is_some_and(|(element, _)| element.is_char())
                && matches!(&variable.initialiser, Some(Expression { kind: E::List(items), .. }) if items.len() > 1)
        })
    }

    /// The least length of the library's own arrays that the lvalue is an element of, if it is.
    fn row_length(&self, lvalue: &Lvalue) -> Option<u64> {
        let lengths = lvalue.places.iter().map(|(_, place)| {
            let place = place.as_ref().filter(|place| place.is_element())?;
            let array = self.stored(place.object, &place.path[..place.path.len() - 1]).0;
            array.as_array()?.1.filter(|_| !self.facts.object(place.object).is_client())
        });
        lengths.collect::<Option<Vec<u64>>>()?.into_iter().min()
    }

    /// A pointer to the start of an array of numbers shows all of them.
    fn observe_row(&mut self, signature: &mut Signature, at: &Output, first: &Lvalue, length: u64) {
        let row = self.each_place(first, &first.ty.array(None), |this, place| {
            let Some(place) = place else { return Vec::new() };
            let leaf = this.stored(place.object, &place.path).1.start;
            vec![this.read_leaf(place.object, leaf, &place.indexes[..place.indexes.len() - 1])]
        });
        let (path, lengths) = (format!("{}[]", at.path), vec![Some(length)]);
        let output = Output { path, lengths, seen: Seen::Number(first.ty.clone()), ..at.clone() };
        self.output(signature, output, row[0].part(0));
    }

    /// A client may read on from a pointer into an array.
    fn observe_array(&mut self, signature: &mut Signature, hidden: &Output, place: &Place) {
        let (offset, outer) = match (&place.raw, place.indexes.split_last()) {
            (None, Some((last, outer))) => (last.clone(), outer),
            (raw, _) => (raw.clone().unwrap_or_else(|| index(0)), &place.indexes[..]),
        };
        self.output(signature, hidden.clone(), offset);
        for leaf in self.stored(place.object, &place.path).1 {
            if self.facts.object(place.object).leaves[leaf].ty.pointee().is_none() {
                let cells = self.read_slot(place.object, Slot::Part(leaf, 0), outer);
                self.output(signature, hidden.clone(), cells);
            }
        }
    }

    fn input(&mut self, signature: &mut Signature, parameter: &mut Parameter, leaf: Leaf) -> Cell {
        let pointee = leaf.ty.pointee();
        signature.has_untracked_input |= pointee.is_some() || leaf.in_union;
        let sort = nested(pointee.map_or(leaf.ty.sort(), |_| TAG), leaf.lengths.len());
        let var = Var::local(format!("{}{}", parameter.name, leaf.path.replace("[]", "")), sort);
        let cell = match pointee {
            None => Cell::Number(leaf.bits.map_or(var.expr(), |bits| truncate(&var.expr(), bits))),
            Some(pointee) if leaf.lengths.is_empty() => {
                let origin = if pointee.is_opaque() { Origin::Handle } else { Origin::Outside };
                Cell::Pointer(self.external_pointer(origin, &convert(&var.expr(), &INDEX)))
            }
            Some(_) => Cell::Pointer(Pointer { to: PointsTo::anything(), parts: vec![var.expr()] }),
        };
        parameter.inputs.push(Input { leaf, position: signature.parameters.len() });
        signature.parameters.push(var);
        cell
    }
}

fn without_assumptions(body: &mut Vec<crate::ir::Stmt>) {
    body.retain(|stmt| !matches!(stmt.kind, crate::ir::StmtKind::Assume(_)));
    for stmt in body {
        if let crate::ir::StmtKind::If { then, otherwise, .. } = &mut stmt.kind {
            without_assumptions(then);
            without_assumptions(otherwise);
        }
    }
}
