//! Picks the rule for each operation.

use std::sync::Arc;

use super::arguments::Args;
use super::attributes::Access;
use super::opaque::Work;
use super::places::{Held, MAX_ITEMS};
use super::term::{self, Carrier};
use super::values::{Detail, Val};
use super::variables::Variable;
use super::{Flow, Lowering};
use crate::front::python::cause::Cause;
use crate::front::python::code::{Cell, Code, OpId, OpKind, Slot};
use crate::front::python::program::{Location, is_library};
use crate::front::python::summary::*;
use crate::front::python::syntax::Name;
use crate::ir::{Expr, StmtKind};

impl Lowering<'_> {
    pub(super) fn operation(&mut self, id: OpId) -> Flow {
        let (s, at, code) = (self.s, self.now.at, Arc::clone(&self.frame().code));
        let (op, depth) = (&code[id], self.now.frames.len() - 1);
        let values: Vec<Val> = match op.kind {
            OpKind::Load(_) => Vec::new(),
            _ => op.args.iter().map(|&arg| self.operand(arg)).collect(),
        };
        let operands: Vec<&Val> = values.iter().collect();
        let stored = |index: usize| {
            (!matches!(code[op.args[index]].kind, OpKind::Unbound)).then(|| &values[index])
        };
        match &op.kind {
            OpKind::Constant(constant) => Some(self.constant(constant, at)),
            OpKind::Unbound => Some(self.none()),
            &OpKind::Load(local) => {
                let val = self.load_variable(depth, Variable::Local(local))?;
                Some(self.as_tested(&code, val))
            }
            &OpKind::Store(local) => {
                let val = self.as_tested(&code, values[0].clone());
                self.store_variable(depth, Variable::Local(local), stored(0).and(Some(&val)));
                Some(val)
            }
            &OpKind::LoadCell(cell) => self.load_cell(cell),
            &OpKind::StoreCell(cell) => self.store_cell(cell, stored(0)),
            OpKind::LoadGlobal(name) => self.load_global(name),
            OpKind::StoreGlobal(name) => {
                let module = self.object(s.id_of(Object::Module(s[at.0].module))?);
                self.set_own(&module, Field::Attribute(name), stored(0), "NameError")
            }
            OpKind::Builtin(name) => self.total(name, &[]),
            OpKind::Attribute(name) => self.access(&values[0], Access::to(name, None)),
            OpKind::SetAttribute(name) => self.set_attribute(&values[0], name, stored(1), false),
            OpKind::Special(name) => {
                self.special(&values[0], name, Args::of(values[1..].iter().cloned()))
            }
            OpKind::Slice => self.total("slice", &operands),
            OpKind::Display(class)
                if self.is_quiet() && values.len() <= 2 * MAX_ITEMS || *class == "tuple" =>
            {
                let keys = values.iter().step_by(if *class == "dict" { 2 } else { 1 });
                keys.filter(|_| matches!(*class, "dict" | "set"))
                    .try_for_each(|key| self.check_hashable(key))?;
                Some(self.display(class, values))
            }
            OpKind::Display(class) => self.opaque(class, &operands),
            OpKind::Truth => self.truth(&values[0]).map(|truth| self.boolean(truth)),
            OpKind::Not => Some(self.boolean(Carrier::Bool.unwrap(&values[0].term).not())),
            OpKind::Is => {
                let truth = self.identical(&values[0], &values[1]);
                Some(self.boolean(truth))
            }
            OpKind::Unary(operator) => self.unary(operator, &values[0]),
            OpKind::Binary(operator) => self.binary(operator, &values[0], &values[1]),
            OpKind::InPlace(operator) => {
                let may_edit =
                    s.facts(at).any(|fact| matches!(fact, Fact::Writes(..) | Fact::Calls(_)))
                        && values[0].refs.iter().any(|&it| {
                            s.can_be_edited(it.object()) || s.class_of(it.object()).is_some()
                        });
                if may_edit {
                    self.edit_in_place(operator, &values[0], &values[1])
                } else {
                    self.binary(operator, &values[0], &values[1])
                }
            }
            OpKind::Compare(operator @ ("eq" | "ne")) => match self.equal(&values[0], &values[1]) {
                Some(equal) => {
                    Some(self.boolean(if *operator == "eq" { equal } else { equal.not() }))
                }
                None => self.opaque(operator, &operands),
            },
            OpKind::Compare(operator) => self
                .compare_times([&values[0], &values[1]])
                .or_else(|| self.order(operator, &values[0], &values[1]))
                .unwrap_or_else(|| self.opaque(operator, &operands)),
            OpKind::Format(template) => self.format(template, &values),
            OpKind::Call(slots) => self.call_with(None, slots, &values),
            OpKind::Method(name, slots) => self.call_with(Some(name), slots, &values),
            &OpKind::Super(scope) => {
                match s.owner_of(s[at.0].module, scope).map(|class| s[class]) {
                    Some(Object::Class(class)) => Some(
                        self.detailed(Detail::Super(class, values[0].clone()), self.results_at(at)),
                    ),
                    _ => self.total(&format!("super#{}", at.0.0), &operands),
                }
            }
            OpKind::Function(_) => Some(self.closure(values)),
            OpKind::Class(_) => self.opaque(&format!("class#{}.{}", at.0.0, id.0), &operands),
            OpKind::Import(import, member) => {
                let name = format!(
                    "import {} {}{} {member:?}",
                    s[at.0].module.0,
                    ".".repeat(import.level as usize),
                    import.module
                );
                let is_there = !is_library(import.module)
                    && self.results_at(at).iter().all(|&it| {
                        s.is_single(it.object())
                            && s.home(it.object()).is_none_or(|home| {
                                s[home].source.is_some()
                                    || matches!(s.module_entry(home).0, Location::Described(_))
                            })
                    });
                self.perform(&name, &[], Work { is_total: is_there, ..self.work_here() })
            }
            OpKind::Next => self.next(id, &values[0], &values[1]),
            OpKind::IsBound => {
                let has_more = self.frame().has_more[&op.args[0]].clone();
                Some(self.boolean(has_more))
            }
            &OpKind::Unpack(count, star) => match self.elements(&values[0]) {
                Some(items) if star.is_none() && items.len() != count => self.throw("ValueError"),
                Some(items) if star.is_none() => Some(self.container("parts", items, Vec::new())),
                _ => self.unpack(count, star, &values[0]),
            },
            &OpKind::Part(index) => match values[0].detail.as_deref() {
                Some(Detail::Items("parts", items)) => Some(items[index].clone()),
                _ => {
                    let (term, results) = (self.snapshot(&values[0]), self.results_at(at));
                    let mut args = vec![term];
                    let made = self.note_births(&results, false, &mut args);
                    made.into_iter().for_each(|object| self.extend_history(object, "made", &[]));
                    Some(Val {
                        anchors: values[0].anchors.clone(),
                        ..self.computed(&format!("part{index}"), &args, results)
                    })
                }
            },
            OpKind::Await
                if let Some(Detail::Items("awaited", result)) = values[0].detail.as_deref() =>
            {
                Some(result[0].clone())
            }
            OpKind::Await => self.opaque("await", &operands),
            OpKind::Yield | OpKind::YieldFrom => {
                // Clients go on with other calls while the generator waits.
                let reason = Cause::Unsupported.because(
                    "obspure does not model a generator that changes the state",
                    &self.plan.span_of(at),
                );
                self.opaque("yield", &operands)?;
                self.emit(StmtKind::Unmodelled { reason, writes: Vec::new(), calls_back: true });
                self.now.state.homes.clear();
                let sent = self.choice(term::PYTHON.clone(), None);
                self.may_fail("resume", std::slice::from_ref(&sent))?;
                Some(self.typed(sent, self.results_at(at)))
            }
            OpKind::Matches => {
                let truth = self.matches(&values[0], &values[1]);
                Some(self.boolean(truth))
            }
            OpKind::Matched => Some(self.computed(
                "exception",
                std::slice::from_ref(&values[0].term),
                self.results_at(at),
            )),
            OpKind::Raise => {
                let made = self.total("raise", &operands)?;
                Some(self.raised(At(at.0, op.args[0]), &made))
            }
            OpKind::ImportAll(_) | OpKind::Unsupported(_) => {
                self.opaque(&format!("unsupported#{}.{}", at.0.0, id.0), &operands)
            }
            // In a class body, a member that may be unbound. The others are no steps.
            OpKind::Merge | OpKind::Parameter | OpKind::Caught => {
                let anything = self.choice(term::PYTHON.clone(), None);
                Some(self.typed(anything, self.results_at(at)))
            }
        }
    }

    /// Without the objects that the tests before the present operation have ruled out.
    fn as_tested(&mut self, code: &Code, val: Val) -> Val {
        if !code.narrowings.contains_key(&self.now.at.1) {
            return val;
        }
        let (s, left) = (self.s, self.results_at(self.now.at));
        // The summary may have a wider object in the place of one that the lowering knows.
        let is_left = |it: &Ref| {
            left.iter().any(|own| {
                own.object() == it.object()
                    || s[*own].is_untyped() && s[*it] != Object::NONE
                    || s[*own].scalar_type().is_some()
                        && s[*own].scalar_type() == s[*it].scalar_type()
            }) || s[*it].is_untyped() && left.iter().any(|&own| s[own] != Object::NONE)
        };
        let refs: Vec<Ref> = val.refs.iter().copied().filter(is_left).collect();
        if refs.is_empty() { val } else { self.narrowed(&val, refs) }
    }

    /// Whether the present operation runs no code and reads nothing that changes.
    fn is_quiet(&self) -> bool {
        let effects = self.plan.effects_at(self.now.at);
        effects.reads.is_empty() && !effects.calls_function && effects.volatile.is_none()
    }

    pub(super) fn display(&mut self, class: Name, items: Vec<Val>) -> Val {
        let (results, mut histories) = (self.results_at(self.now.at), Vec::new());
        let own: Vec<ObjectId> = results
            .iter()
            .map(|it| it.object())
            .filter(|it| self.learnt.edited.contains(it))
            .collect();
        let mut val = self.container(class, items, results);
        for object in own {
            let history = self.history(object).expr();
            histories.push(self.temporary("history", history));
            self.extend_history(object, "made", &[]);
        }
        if !histories.is_empty() {
            val.term =
                term::boxed("made", term::opaque("made", &[vec![val.term], histories].concat()));
        }
        val
    }

    fn closure(&mut self, defaults: Vec<Val>) -> Val {
        let results = self.results_at(self.now.at);
        let name = results.first().map_or(String::new(), |it| self.label_of(it.object()));
        let function = self.frame().function.clone();
        let mut args: Vec<Expr> =
            defaults.iter().chain([&function]).map(|it| self.snapshot(it)).collect();
        let made = self.note_births(&results, false, &mut args);
        made.into_iter().for_each(|object| self.extend_history(object, "made", &[]));
        // Its frame's variables are gone once that returns.
        let depth = self.now.frames.len() - 1;
        let used = self.captured_names(&Val { refs: results.clone().into(), ..function }, depth);
        let cells = self
            .cells(depth)
            .into_iter()
            .filter(|(name, _)| used.as_ref().is_none_or(|it| it.contains(name)));
        args.extend(cells.map(|(_, cell)| self.snapshot(&cell)).collect::<Vec<_>>());
        let detail = Some(Detail::Closure(self.frame().serial, defaults).into());
        Val { detail, ..self.value(term::boxed("function", term::opaque(&name, &args)), results) }
    }

    /// A function that is kept as this term finds in its cells what they have now, where nothing
    /// changes them once it is made.
    pub(super) fn tie_cells(&mut self, closure: &Val, kept: &Expr) -> Option<()> {
        let Some(Detail::Closure(serial, _)) = closure.detail.as_deref() else { return None };
        let depth = self.now.frames.iter().position(|it| it.serial == *serial)?;
        let (s, used) = (self.s, self.captured_names(closure, depth)?);
        let At(body, made) = s.site(closure.refs.first()?.object())?;
        let (frame, code) = (s.id_of(Object::Frame(body))?, s[body].code.as_ref()?);
        let is_fixed = |it: &Ref| s[*it].is_untyped() || !s.can_be_edited(it.object());
        for (name, cell) in self.cells(depth).into_iter().filter(|it| used.contains(&it.0)) {
            let place = Place(frame, Field::Attribute(name));
            let is_early = |it: &Write| it.at.0 == body && !code.may_precede(made, it.at.1);
            if s.writes(place).iter().all(is_early) && s.held(place).iter().all(is_fixed) {
                let held = s.held(place).iter().map(|it| it.aged()).collect();
                let found =
                    self.computed(&format!("cell {name}"), std::slice::from_ref(kept), held);
                let value = self.snapshot(&cell);
                self.emit(StmtKind::Assume(found.term.equals(&value)));
            }
        }
        Some(())
    }

    /// The one frame of an earlier call that has the cell.
    fn lasting_frame(&mut self) -> Option<Val> {
        let frames = self.s.facts(self.now.at).map(|fact| match fact {
            Fact::Reads(frame, _) | Fact::Writes(frame, ..) => Some(frame.object()),
            _ => None,
        });
        let frames: indexmap::IndexSet<ObjectId> = frames.collect::<Option<_>>()?;
        let only = frames.first().filter(|&&it| frames.len() == 1 && self.s.is_single(it))?;
        Some(self.object(*only))
    }

    fn load_cell(&mut self, cell: Cell) -> Flow {
        if let Some(depth) = self.owner_of(cell) {
            return self.load_variable(depth, Variable::Cell(cell.name));
        }
        match self.lasting_frame() {
            Some(frame) => Some(self.read_place(&frame, Field::Attribute(cell.name)).val),
            None => self.total(&format!("cell {}", cell.name), &[&self.frame().function.clone()]),
        }
    }

    fn store_cell(&mut self, cell: Cell, val: Option<&Val>) -> Flow {
        let function = self.frame().function.clone();
        let Some(depth) = self.owner_of(cell) else {
            return match self.lasting_frame() {
                Some(frame) => self.write_place(&frame, Field::Attribute(cell.name), val),
                None => self.total(
                    &format!("set cell {}", cell.name),
                    &[&function].into_iter().chain(val).collect::<Vec<_>>(),
                ),
            };
        };
        self.store_variable(depth, Variable::Cell(cell.name), val);
        let (frame, id) = (&self.now.frames[depth], self.now.at.1);
        let is_captured = depth + 1 < self.now.frames.len()
            || frame.code.ids().any(|it| {
                matches!(frame.code[it].kind, OpKind::Function(_)) && frame.code.may_precede(it, id)
            });
        if let Some(object) = self.s.id_of(Object::Frame(frame.body)).filter(|_| is_captured) {
            let args: Vec<Expr> = val.iter().map(|it| self.snapshot(it)).collect();
            self.learnt.edited.insert(object);
            self.extend_history(object, &format!("set cell {}", cell.name), &args);
            self.republish(&[object]);
        }
        Some(self.none())
    }

    fn load_global(&mut self, name: Name) -> Flow {
        let (s, at) = (self.s, self.now.at);
        let (module, results) = (s.id_of(Object::Module(s[at.0].module))?, self.results_at(at));
        let own = s.held(Place(module, Field::Attribute(name)));
        let others: Vec<Ref> = results
            .into_iter()
            .filter(|it| !own.iter().any(|own| own.object() == it.object()))
            .collect();
        let module = self.object(module);
        let Held { is_bound, val } = self.read_place(&module, Field::Attribute(name));
        let builtin = |this: &mut Self| match others.is_empty() {
            // The source gives it a value, of which the summary has no account.
            true if own.is_empty() && s.is_always_bound(s[at.0].module, name) => {
                let nothing = this.value(term::none(), []);
                this.unaccounted(&nothing)
            }
            true => this.throw("NameError"),
            false => this.perform(
                name,
                &[],
                Work { results: others, is_total: true, ..this.work_here() },
            ),
        };
        self.branch(&is_bound, |_| Some(val), builtin)
    }

    fn call_with(&mut self, method: Option<Name>, slots: &[Slot], values: &[Val]) -> Flow {
        match (self.arguments(slots, &values[1..]), method) {
            (Some(args), Some(name)) => self.access(&values[0], Access::to(name, Some(&args))),
            (Some(args), None) => self.call(&values[0], args),
            (None, _) => self
                .opaque(&format!("call {method:?} {slots:?}"), &values.iter().collect::<Vec<_>>()),
        }
    }

    fn binary(&mut self, operator: Name, left: &Val, right: &Val) -> Flow {
        if matches!(operator, "add" | "sub")
            && let Some(result) = self.shift_time([left, right])
        {
            return result;
        }
        if let Some(result) = self.arithmetic(operator, left, right) {
            return result;
        }
        let are_text = [left, right].iter().all(|val| self.carrier(&val.refs) == Carrier::Str);
        match (operator, self.items(left), self.items(right)) {
            ("add", Some((class @ ("tuple" | "list"), first)), Some((other, second)))
                if class == other =>
            {
                Some(self.display(class, [first, second].concat()))
            }
            ("add", ..)
                if let (Some(a), Some(b)) = (left.as_str(), right.as_str())
                    && a.len() + b.len() < 1 << 12 =>
            {
                Some(self.string(&format!("{a}{b}")))
            }
            ("add", ..) if are_text && let Some(text) = self.affix(left, right) => Some(text),
            ("add", ..)
                if are_text
                    || self.is_builtin(left, "tuple") && self.is_builtin(right, "tuple") =>
            {
                self.total(operator, &[left, right])
            }
            ("mul", Some(("list", items)), _)
                if let Some(list) = self.repeated(left, &items, right) =>
            {
                list
            }
            ("mod", ..) if let Some(text) = self.percent_format(left, right) => Some(text),
            ("lshift" | "rshift", ..) => self.shift(operator, left, right),
            _ => self.opaque(operator, &[left, right]),
        }
    }

    /// A builtin container gives itself back.
    fn edit_in_place(&mut self, operator: Name, left: &Val, right: &Val) -> Flow {
        let result = self.opaque(&format!("i{operator}"), &[left, right])?;
        let is_same =
            self.all_are(left, |it| matches!(it, Object::Container("list" | "dict" | "set", ..)));
        Some(if is_same { left.clone() } else { result })
    }

    fn unpack(&mut self, count: usize, star: Option<usize>, source: &Val) -> Flow {
        let s = self.s;
        let is_safe = |it: &Ref| s.length(it.object()) == Some(count) || s[*it] == Object::NONE;
        if star.is_none()
            && source.refs.iter().all(is_safe)
            && self.may_be(source, |it| it == Object::NONE)
        {
            self.throw_if(&term::Form::None.holds(&source.term), "TypeError")?;
            let tuples = self.narrowed(
                source,
                source.refs.iter().copied().filter(|&it| s[it] != Object::NONE).collect(),
            );
            if let Some(items) = self.elements(&tuples) {
                return Some(self.container("parts", items, Vec::new()));
            }
        }
        self.opaque(&format!("unpack {count} {star:?}"), &[source])
    }
}
