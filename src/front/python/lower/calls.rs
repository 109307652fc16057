//! Calls. A function is spelled out if it touches a cache or is small, and is else an unknown function.

use std::sync::Arc;

use super::arguments::{Args, Binding};
use super::flow::Leaving;
use super::tables::Home;
use super::term::{self};
use super::values::{Detail, Val};
use super::{Flow, Lowering};
use crate::front::python::code::{OpId, OpKind};
use crate::front::python::plan::Effects;
use crate::front::python::summary::*;
use crate::front::python::syntax::Passing;
use crate::ir::Type;

/// In operations, with those of its callees.
const MAX_SMALL: usize = 120;

/// With more kinds of callee than this, a call is not split.
const MAX_CALLEES: usize = 12;

impl Lowering<'_> {
    /// Whether the one rule would lose what a proof needs.
    pub(super) fn needs_care(&self, effects: &Effects, operands: &[&Val]) -> bool {
        let anchors = self.anchors(operands).filter(|_| !effects.is_far);
        let info = |slot: crate::front::python::plan::SlotId| &self.plan.slots[slot.0];
        let applies = |slot: &_| {
            !self.plan.is_per_object(info(*slot))
                || anchors.as_ref().is_none_or(|it| !it.is_empty())
        };
        let is_imprecise = |slot| {
            !info(slot).may_be_setting || self.plan.is_per_object(info(slot)) && anchors.is_none()
        };
        effects.volatile.is_some() && self.now.is_target
            || effects.writes.iter().any(|it| applies(&it))
            || effects.reads.iter().filter(applies).any(is_imprecise)
    }

    fn size_of(&mut self, body: BodyId) -> usize {
        if let Some(&known) = self.sizes.get(&body) {
            return known;
        }
        // Recursion makes it large.
        self.sizes.insert(body, MAX_SMALL + 1);
        let is_counted = |kind: &OpKind| {
            !matches!(
                kind,
                OpKind::Load(_) | OpKind::Store(_) | OpKind::Merge | OpKind::Constant(_)
            )
        };
        let mut size = self.s[body].code.as_ref().map_or(0, |code| {
            // What a `while` loop computes is an unknown function anyway.
            if code.has_while_loop() {
                MAX_SMALL + 1
            } else {
                code.ops.iter().filter(|op| is_counted(&op.kind)).count()
            }
        });
        for callee in self.s.callees(body).filter(|&it| self.s[it].code.is_some()) {
            if size <= MAX_SMALL {
                size += self.size_of(callee);
            }
        }
        self.sizes.insert(body, size);
        size
    }

    pub(super) fn call(&mut self, callee: &Val, args: Args) -> Flow {
        // To the summary, a wrapper or a descriptor may hold itself.
        self.spend_fuel().then_some(())?;
        match callee.detail.as_deref() {
            Some(Detail::Bound(inner, receiver)) => return self.call(inner, args.after(receiver)),
            Some(Detail::Method(name, receiver)) => {
                return self.builtin_method(receiver, name, &args);
            }
            Some(Detail::Static(inner)) => return self.call(inner, args),
            _ => {}
        }
        let operands = [vec![callee], args.all()].concat();
        if callee.refs.len() != 1
            && (callee.refs.len() > MAX_CALLEES
                || !self.needs_care(&self.plan.effects_at(self.now.at), &operands))
        {
            return self.opaque_call(callee, &args);
        }
        self.fork(callee, |_, item| item, &|this, callee, &item| this.call_one(callee, item, &args))
    }

    pub(super) fn opaque_call(&mut self, callee: &Val, args: &Args) -> Flow {
        self.opaque(&format!("call{}", args.form()), &[vec![callee], args.all()].concat())
    }

    fn call_one(&mut self, callee: &Val, item: Ref, args: &Args) -> Flow {
        let s = self.s;
        match s[item] {
            Object::Function(..) => self.call_function(callee, item.object(), args),
            Object::Known(name) => self.call_known(name, args),
            Object::Method(name) if !args.positional.is_empty() => {
                let mut rest = args.clone();
                let receiver = rest.positional.remove(0);
                self.builtin_method(&receiver, name, &rest)
            }
            Object::Bound(inner, receiver)
                if s.is_single(receiver)
                    && (s.is_single(inner) || matches!(s[inner], Object::Method(_))) =>
            {
                let (inner, receiver) = (self.object(inner), self.object(receiver));
                self.call(&inner, args.clone().after(&receiver))
            }
            Object::Wrapper(Wrapper::Memo { typed }, _) => {
                self.call_memo(callee, item.object(), typed, args)
            }
            Object::Wrapper(Wrapper::StaticMethod, _) => {
                let inner = self.read_place(callee, Field::Callee).val;
                if inner.refs.iter().any(|it| it.object() == item.object()) {
                    return self.opaque_call(callee, args);
                }
                self.call(&inner, args.clone())
            }
            Object::Instance(class, _) if s.defines(class, "__call__") => {
                self.special(callee, "__call__", args.clone())
            }
            Object::Class(class) => self.instantiate(callee, class, args),
            Object::NONE => self.throw("TypeError"),
            _ => self.opaque_call(callee, args),
        }
    }

    fn call_function(&mut self, function: &Val, object: ObjectId, args: &Args) -> Flow {
        let body_for = |this: &Self, first: Option<Ref>| {
            this.s.callee(this.now.at, object, first.map(Ref::object))
        };
        let Some(first) = args.positional.first().filter(|it| !it.refs.is_empty()) else {
            return self.call_body(function, body_for(self, None), args);
        };
        self.fork(first, |this, item| body_for(this, Some(item)), &|this, first, &body| {
            let mut args = args.clone();
            args.positional[0] = first.clone();
            this.call_body(function, body, &args)
        })
    }

    fn call_body(&mut self, function: &Val, body: Option<BodyId>, args: &Args) -> Flow {
        let s = self.s;
        let Some((body, scope)) = body.and_then(|body| Some((body, s.scope_of(body)?))) else {
            return self.opaque_call(function, args);
        };
        if scope.is_generator || scope.is_async && !self.is_awaited() {
            return self.opaque_call(function, args);
        }
        let name = self.label_of(function.refs[0].object());
        let values = match self.bind(body, scope, function, args) {
            Binding::Exact(values) => values,
            Binding::Mismatch => return self.throw("TypeError"),
            Binding::Unknown => {
                let (name, operands) =
                    (format!("{name}{}", args.form()), [vec![function], args.all()].concat());
                let inputs = self.inputs_of(&operands, &self.direct_effects());
                self.may_fail(&format!("{name}.binding"), &inputs)?;
                let parameters = s[body].nodes.iter().zip(&scope.parameters);
                parameters
                    .enumerate()
                    .map(|(index, (&node, parameter))| match args.positional.get(index) {
                        Some(value)
                            if scope.parameters[..=index]
                                .iter()
                                .all(|it| it.passing != Passing::Rest) =>
                        {
                            value.clone()
                        }
                        _ => self.computed(
                            &format!("{name}.{}", parameter.name),
                            &inputs,
                            s[node].to_vec(),
                        ),
                    })
                    .collect()
            }
        };
        self.run(function, body, values)
    }

    /// What the present operation does itself, apart from the functions that it calls.
    pub(super) fn direct_effects(&self) -> Effects {
        let own = self
            .s
            .facts_with_helpers(self.now.at)
            .into_iter()
            .filter(|it| !matches!(it, Fact::Calls(_) | Fact::Consults(_)));
        let effects = self.plan.effects_of_facts(own.map(|fact| (self.now.at, fact)));
        Effects { reads: effects.reads, ..Effects::default() }
    }

    /// A coroutine that is awaited at once runs as a function does.
    fn is_awaited(&self) -> bool {
        let At(body, id) = self.now.at;
        let next = self.s.op(At(body, OpId(id.0 + 1)));
        self.s[body].code.is_none()
            || next.is_some_and(|op| matches!(op.kind, OpKind::Await) && op.args == [id])
    }

    pub(super) fn run(&mut self, function: &Val, body: BodyId, values: Vec<Val>) -> Flow {
        let (s, work) = (self.s, self.work_of(body));
        let Some(code) = &s[body].code else { return self.perform("builtin", &[function], work) };
        let is_used = |index: usize| {
            let store = code
                .ops
                .iter()
                .position(|op| op.args == [OpId(index as u32)])
                .map(|it| OpId(it as u32));
            store.is_none_or(|store| {
                matches!(code[store].kind, OpKind::StoreCell(_))
                    || code.ops.iter().any(|op| op.args.contains(&store))
            })
        };
        let used = values.iter().enumerate().filter(|(index, _)| is_used(*index)).map(|it| it.1);
        let operands: Vec<&Val> = [function].into_iter().chain(used).collect();
        let is_small = !self.plan.slots.is_empty() && self.size_of(body) <= MAX_SMALL;
        let mut result = if !is_small && !self.needs_care(&work.effects, &operands) {
            self.perform(&self.label_of(function.refs[0].object()), &operands, work)
        } else if self.learnt.recursive.contains(&body) {
            self.call_procedure(function, body, &values, work)
        } else if self.now.frames.iter().any(|frame| frame.body == body) {
            self.learnt.recursive.insert(body);
            self.perform("recursion", &operands, work)
        } else {
            self.inline(function, body, values)
        }?;
        if s.scope_of(body).is_some_and(|scope| scope.is_async) && s[self.now.at.0].code.is_some() {
            result = self.container("awaited", vec![result], Vec::new());
        }
        Some(result)
    }

    pub(super) fn inline(&mut self, function: &Val, body: BodyId, values: Vec<Val>) -> Flow {
        let code = Arc::clone(self.s[body].code.as_ref()?);
        let (histories, depth) = (self.now.histories.len(), self.now.frames.len());
        let outer = self.now.jumps;
        let result = self.catching(Leaving::Return, |this| {
            this.push_frame(body, &code, function.clone());
            (0..).map(OpId).zip(values).for_each(|(id, value)| this.set_result(id, value));
            this.steps(&code.body);
            this.now.frames.truncate(depth);
            None
        });
        self.now.jumps = outer;
        result.inspect(|result| self.drop_histories(histories, result))
    }

    fn call_memo(&mut self, memo: &Val, object: ObjectId, is_typed: bool, args: &Args) -> Flow {
        let function = self.read_place(memo, Field::Callee).val;
        // After `f = lru_cache(f)` the summary has it wrap itself.
        let is_itself = |it: &Ref| it.object() == object && self.s.is_single(object);
        let others: Vec<Ref> = function.refs.iter().copied().filter(|it| !is_itself(it)).collect();
        let function = if others.is_empty() { function } else { self.narrowed(&function, others) };
        let results: Vec<Ref> =
            self.plan.held(Place(object, Field::Items)).iter().map(|it| it.aged()).collect();
        let kept = |this: &mut Self, result: Val| match this.items(&result) {
            Some(("awaited", _)) => result,
            _ => {
                let term = this.snapshot(&result);
                this.typed(term, results.clone())
            }
        };
        let Some(slot) = self.plan.slot_of(Place(object, Field::Keys)) else {
            return self.call(&function, args.clone()).map(|result| kept(self, result));
        };
        let table = Home {
            slot,
            indexes: (self.plan.slots[slot.0].depth > 0)
                .then(|| memo.term.clone())
                .into_iter()
                .collect(),
        };
        let (mut parts, passed) = (Vec::new(), self.plan.memo_keys(object));
        let places = (0..args.positional.len())
            .map(Ok)
            .chain(args.keywords.iter().map(|it| Err(it.0)))
            .chain([Ok(0); 2]);
        for (arg, place) in args.all().into_iter().zip(places) {
            self.check_hashable(arg)?;
            let rivals = [&arg.refs[..], passed.get(&place).unwrap_or(&passed[&Ok(0)])].concat();
            let is_told_apart = is_typed && self.plan.is_exact_by_type(&rivals);
            let part = if is_told_apart { self.snapshot(arg) } else { self.key(arg, &rivals) };
            parts.push(if is_typed || !self.plan.mixes_truths(&rivals) {
                part
            } else {
                term::without_bool(&part)
            });
            parts.extend(
                (is_typed && !is_told_apart)
                    .then(|| term::opaque("type", std::slice::from_ref(&arg.term))),
            );
        }
        parts.extend(
            Some(args.form()).filter(|form| !form.is_empty()).map(|form| term::string(&form)),
        );
        let key = if let [only] = &parts[..] { only.clone() } else { term::tuple(parts) };
        // An entry may have been evicted, or cleared by a client.
        let is_hit = self.has(&table, &key).and(&self.choice(Type::Bool, None));
        let miss = |this: &mut Self| {
            let result = this.call(&function, args.clone())?;
            let result = kept(this, result);
            this.put(&table, &key, key.clone(), Some(&result));
            Some(result)
        };
        self.branch(&is_hit, |this| Some(this.fetch(&table, &key)), miss)
    }
}
