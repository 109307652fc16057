//! Stray values: what the code that a slice leaves out may pass or store, and what a focused body
//! sees of a value that has been lost. They count as a client's objects do, under a condition.

use super::*;

use crate::verdict::{Condition, ConditionKind};

impl<'a> Plan<'a> {
    /// What the target's code finds in the place.
    pub fn held(&self, place: Place) -> &'a [Ref] {
        if self.is_focused() { self.s.held_clearly(place) } else { self.s.held(place) }
    }

    /// The references, and all that the target's code can get out of those that `follows` accepts.
    pub fn reach(&self, roots: &[Ref], follows: impl Fn(Ref) -> bool) -> Set<Ref> {
        self.s.reach_by(roots, follows, |place| self.held(place))
    }

    pub fn is_focused(&self) -> bool {
        self.s[self.driver].focus.is_some()
    }

    /// Whether these count as one stray value. If so, a proof rests on the condition for that.
    pub(super) fn are_stray(&self, refs: &[Ref]) -> bool {
        let is_stray = |it: &Ref| {
            self.s[*it] == Object::STRAY || self.is_focused() && self.s[*it] == Object::LOST
        };
        let are_stray = self.s.is_slice && refs.iter().any(is_stray);
        self.has_strays.set(self.has_strays.get() || are_stray);
        are_stray
    }

    pub fn is_blurred(&self, place: Place) -> bool {
        self.is_focused() && self.s.is_blurred(place)
    }

    /// Outside a slice, the source itself mixes so many objects.
    pub(super) fn note_stray(&mut self, at: At) {
        if !self.s.is_slice {
            return self.grant(at, Fact::Unresolved);
        }
        self.has_strays.set(true);
        self.first_stray.get_or_insert(at);
        // A condition must not deny what the source shows: a store to the attribute that is read.
        let s = self.s;
        if let Some(&OpKind::Attribute(name)) = s.op(at).map(|op| &op.kind)
            && let Some(store) = s.store_to_lost(name)
        {
            let message =
                format!("`{}` may change what `{}` reads", self.excerpt(store), self.excerpt(at));
            self.doubt(Cause::UntrackedEdit, store, message);
        }
    }

    /// It must be asked last, since the lowering may come upon stray keys.
    pub fn stray_condition(&self) -> Option<Condition> {
        let at = self.first_stray.unwrap_or(At(self.driver, OpId(0)));
        let subject = self.excerpt(at);
        let message = format!(
            "`{subject}` may be given an object by a call or a store that obspure cannot resolve; \
             such objects are the same in both histories, their operations are deterministic and use no cache, \
             and equal ones behave alike"
        );
        let (kind, span) = (ConditionKind::Unchanged, self.span_of(at));
        self.has_strays.get().then_some(Condition { kind, subject, message, span })
    }

    /// A condition must not stand for a place that holds too many things.
    pub(super) fn check_blurred_places(&mut self) {
        let mut reads =
            self.footprint.reads.iter().filter(|it| !self.footprint.writes.contains(it.0));
        if let Some((_, &at)) = reads.find(|it| self.is_blurred(*it.0)) {
            self.grant(at, Fact::Unresolved);
        }
    }

    /// The focused body that makes every call of its function that this one does.
    pub(super) fn twin_of(&self, body: BodyId) -> Option<BodyId> {
        let s = self.s;
        let twin =
            s.twin(body, s[self.driver].focus?).filter(|it| self.footprint.bodies.contains(it))?;
        let scope = s.scope_of(body)?;
        let receivers = match scope.name {
            "__get__" => scope.parameters.len(),
            _ => usize::from(s.is_method(s[body].module, s[body].code.as_ref()?.scope)),
        };
        // Where arguments are no keys, the model can have the other calls as they are.
        let has_table = self.slots.iter().any(|slot| slot.is_cache && slot.kind != Kind::Value);
        let is_covered = |index: usize| {
            let [all, own] = [body, twin].map(|it| &s[s[it].nodes[index]]);
            let is_plain = |refs: &[Ref]| refs.iter().any(|&it| matches!(s[it], Object::Plain(_)));
            let is_seen = |item: &Ref| match s[*item] {
                Object::Plain(_) => is_plain(own),
                Object::Text(_) | Object::Prefixed(_) | Object::STR | Object::NONE
                    if is_plain(own) =>
                {
                    true
                }
                Object::Text(_) | Object::Prefixed(_) => own.contains(&s.common(Object::STR)),
                _ => own.iter().any(|it| it.object() == item.object()),
            };
            index < receivers || all.iter().all(is_seen) || has_table && self.are_stray(all)
        };
        (0..scope.parameters.len()).all(is_covered).then_some(twin)
    }
}
