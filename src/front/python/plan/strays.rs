//! What a focused plan makes of the values that the summary has lost.
//!
//! Its own code sees them only as stray values, which come out of the state or from the library's
//! other calls. They count as a client's objects do, under a condition.

use super::*;
use crate::front::python::code::Code;
use crate::front::python::known;
use crate::verdict::{Condition, ConditionKind};

/// How many calls deep an object is followed, in the search for edits of it.
const MAX_CALLS: usize = 3;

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

    /// In a summary that is not crowded, the source itself mixes so many objects.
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
             such objects are the same in both histories, their operations are deterministic, \
             and equal ones behave alike"
        );
        let (kind, span) = (ConditionKind::Unchanged, self.span_of(at));
        self.has_strays.get().then_some(Condition { kind, subject, message, span })
    }

    /// A condition must not deny what the source shows: an edit of what a blurred place holds.
    pub(super) fn check_blurred_places(&mut self) {
        let s = self.s;
        let is_cache = |place: &Place| self.footprint.writes.contains(place);
        let places = self
            .footprint
            .reads
            .keys()
            .filter(|&place| self.is_blurred(*place) && !is_cache(place));
        let edit = places.copied().find_map(|place| {
            let readers = s.readers(place).iter().filter(|at| s.is_live(at.0));
            Some((place, readers.copied().find_map(|at| self.edit_of(at, MAX_CALLS))?))
        });
        if let Some((place, at)) = edit {
            let message =
                format!("`{}` may change what `{}` holds", self.excerpt(at), self.name(place));
            self.doubt(Cause::UntrackedEdit, at, message);
        }
    }

    /// An operation that edits the value of this one, or something inside it.
    fn edit_of(&self, At(body, source): At, depth: usize) -> Option<At> {
        let (s, code) = (self.s, self.s[body].code.as_ref()?);
        let parts = parts_of(code, source);
        let is_part = |id: &OpId| parts.contains(id);
        code.ids().zip(&code.ops).filter(|(_, op)| op.args.iter().any(is_part)).find_map(
            |(id, op)| {
                let at = At(body, id);
                let is_edit = match op.kind {
                    OpKind::SetAttribute(_) | OpKind::Special("__setitem__" | "__delitem__") => {
                        true
                    }
                    OpKind::Method(name, _) => known::is_editing_method(name),
                    _ => false,
                };
                if is_edit && is_part(&op.args[0]) {
                    return Some(at);
                }
                let callees = s.facts(at).filter(|_| depth > 0).filter_map(|fact| match fact {
                    Fact::Calls(callee) => Some((callee, s.scope_of(callee)?)),
                    _ => None,
                });
                callees.take(1).find_map(|(callee, scope)| {
                    let is_bound = s.is_method(s[callee].module, s[callee].code.as_ref()?.scope);
                    let given = op.args.iter().enumerate().skip(1).filter(|it| is_part(it.1));
                    let positions = given.map(|(position, _)| position - usize::from(!is_bound));
                    let mut parameters = positions.filter(|&it| it < scope.parameters.len());
                    parameters.find_map(|it| self.edit_of(At(callee, OpId(it as u32)), depth - 1))
                })
            },
        )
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
            index < receivers || all.iter().all(is_seen) || s.is_slice && self.are_stray(all)
        };
        (0..scope.parameters.len()).all(is_covered).then_some(twin)
    }
}

/// The operations that give the value, or something inside it.
fn parts_of(code: &Code, source: OpId) -> FxHashSet<OpId> {
    let mut parts = FxHashSet::from_iter([source]);
    for (id, op) in code.ids().zip(&code.ops).skip(source.0 as usize) {
        let sources = match op.kind {
            OpKind::Load(_) | OpKind::Store(_) | OpKind::Merge => &op.args[..],
            OpKind::Attribute(_)
            | OpKind::Special("__getitem__")
            | OpKind::Next
            | OpKind::Unpack(..)
            | OpKind::Part(_) => &op.args[..1],
            OpKind::Method("get" | "setdefault" | "values" | "items", _) => &op.args[..1],
            _ => &[],
        };
        parts.extend(sources.iter().any(|it| parts.contains(it)).then_some(id));
    }
    parts
}
