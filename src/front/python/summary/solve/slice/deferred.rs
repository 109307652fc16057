//! Calls that a slice follows only when they turn out to matter.

use super::needs::Needs;
use super::tracking::Tracking;
use super::{Solver, Urgency};
use crate::front::python::code::OpKind;
use crate::front::python::summary::facts::{Args, Exposure, Fact, Role};
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::is_constructor;

#[derive(Clone, Copy)]
pub struct Call {
    pub at: At,
    pub callee: Ref,
    pub single: Option<ObjectId>,
    pub args: ArgsId,
    pub to: NodeId,
    /// Its result is stray.
    pub is_given_up: bool,
}

impl Solver<'_> {
    /// Says whether the call of a function is put off.
    pub(in super::super) fn defer(
        &mut self,
        at: At,
        callee: Ref,
        single: Option<ObjectId>,
        args: ArgsId,
        to: NodeId,
    ) -> bool {
        let is_followed = self.uses.is_none()
            || self.slice.tracked.contains(&callee.object())
            || self.is_eager(at.0) && self.can_afford(Urgency::Essential, self.slice.spent)
            || self.may_define(at, callee)
            || self.is_modelled(at, callee);
        if !is_followed {
            let call = Call { at, callee, single, args, to, is_given_up: false };
            self.slice.deferred.entry(at.0).or_default().push(call);
        }
        !is_followed
    }

    /// Whether an import's call may decide what a module or a class has as its code.
    fn may_define(&self, at: At, callee: Ref) -> bool {
        let (s, Object::Function(scope, definer)) = (&self.s, self.s[callee]) else { return false };
        let (Some(op), source) =
            (s.op(at).filter(|_| s[at.0].once.is_some()), s.source(s[definer].module))
        else {
            return false;
        };
        let name = source.tree.scopes[scope].name;
        match op.kind {
            OpKind::Class(_) if self.slice.centre.is_none() => name == "__set_name__",
            OpKind::Class(_) => name != "__init_subclass__",
            _ => {
                is_constructor(name)
                    || s[definer].once != Some(0)
                    || s.is_decoration(at.0, op)
                    || source.code(scope).may_return_definition()
            }
        }
    }

    /// The index has none of a model's code, and there is little of it. A client's call of a
    /// standard class can wait.
    fn is_modelled(&self, at: At, callee: Ref) -> bool {
        let (s, Object::Function(_, definer)) = (&self.s, self.s[callee]) else { return false };
        let module = s[definer].module;
        s.is_library_model(module) || s.is_model(module) && s[at.0].code.is_some()
    }

    pub(super) fn is_eager(&self, body: BodyId) -> bool {
        self.s[body].focus.is_some() || self.slice.eager.contains(&body)
    }

    /// What an eager body calls is eager too.
    pub(in super::super) fn pass_on_eagerness(&mut self, caller: BodyId, callee: BodyId) {
        if self.uses.is_some() && self.is_eager(caller) {
            self.make_eager(callee);
        }
    }

    pub(in super::super) fn make_eager(&mut self, body: BodyId) {
        let mut pending = vec![body];
        while let Some(body) = pending.pop() {
            if self.slice.eager.insert(body) {
                pending.extend(self.s.started_by(body));
                if self.can_afford(Urgency::Essential, self.slice.spent) {
                    let calls = self.slice.deferred.remove(&body).unwrap_or_default();
                    calls.into_iter().for_each(|call| self.follow(call));
                }
            }
        }
    }

    fn follow(&mut self, Call { at, callee, single, args, to, .. }: Call) {
        let outer = std::mem::replace(&mut self.focus.current, self.s[at.0].focus);
        self.enter_function(at, callee, single, args, to);
        self.focus.current = outer;
    }

    fn deferred_calls(&mut self) -> Vec<Call> {
        let mut bodies: Vec<_> = self.slice.deferred.drain().collect();
        bodies.sort_unstable_by_key(|it| it.0);
        bodies.into_iter().flat_map(|it| it.1).collect()
    }

    fn passed(&self, args: ArgsId) -> impl Iterator<Item = Ref> {
        let Args { positional, keywords, star, loose, mappings, .. } = &self.s[args];
        let nodes = positional.iter().chain(keywords.iter().map(|it| &it.1));
        nodes.chain(star).chain(loose).chain(mappings).flat_map(|&node| &self.s[node]).copied()
    }

    /// The instances whose constructors the library calls, and the slice has not followed.
    pub(super) fn unfinished_instances(&self) -> impl Iterator<Item = ObjectId> {
        let calls =
            self.slice.deferred.values().flatten().filter(|it| self.s[it.at.0].code.is_some());
        let firsts = calls.filter_map(|it| self.s[it.args].positional.first());
        firsts.flat_map(|&node| &self.s[node]).filter(|it| it.is_new()).map(|it| it.object())
    }

    /// Follows the calls of what is tracked, those that are given it, and those whose results matter.
    pub(super) fn follow_deferred(&mut self, needs: &Needs, tracking: &Tracking) {
        for call in self.deferred_calls() {
            let is_by_client = matches!(self.s[call.at.0].role, Role::Client | Role::Driver(_));
            let is_for_heir =
                matches!(self.s.op(call.at).map(|op| &op.kind), Some(OpKind::Class(_)));
            let passes_tracked = || {
                self.passed(call.args).any(|it| self.is_passed_on(it, is_by_client || is_for_heir))
            };
            let urgency = match tracking.has(call.callee.object()) || passes_tracked() {
                true => Urgency::Essential,

                false => needs.urgency_of(call.at),
            };
            if self.slice.tracked.contains(&call.callee.object())
                || self.is_eager(call.at.0) && self.can_afford(Urgency::Essential, self.slice.spent)
                || self.can_afford(urgency, self.slice.spent)
            {
                self.follow(call);
            } else {
                self.slice.deferred.entry(call.at.0).or_default().push(call);
            }
        }
    }

    fn is_passed_on(&self, item: Ref, spares_classes: bool) -> bool {
        self.slice.tracked.contains(&item.object())
            && !matches!(self.s[item], Object::Class(_) if spares_classes)
    }

    /// What is still put off is left to the rest.
    pub(super) fn give_up_deferred(&mut self) {
        for mut call in self.deferred_calls() {
            if !matches!(self.s[call.at.0].role, Role::Client | Role::Driver(_)) {
                let tracked = self.passed(call.args).filter(|&it| self.is_passed_on(it, false));
                tracked
                    .collect::<Vec<_>>()
                    .into_iter()
                    .for_each(|it| self.expose(it, Exposure::Lost));
                call.is_given_up = true;
                self.give(call.to, Object::STRAY);
            }
            self.slice.deferred.entry(call.at.0).or_default().push(call);
        }
    }

    pub(in super::super) fn note_unseen_calls(&mut self) {
        let calls = self.deferred_calls().into_iter().filter(|it| it.is_given_up);
        calls.for_each(|call| self.note(call.at, Fact::Unseen));
    }
}
