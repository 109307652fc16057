//! Stores and calls of which the summary cannot tell what they reach.

use super::Plan;
use crate::front::python::cause::Cause;
use crate::front::python::code::OpKind;
use crate::front::python::summary::*;
use crate::source::Span;
use crate::verdict::{Condition, ConditionKind};

impl Plan<'_> {
    pub(super) fn check_unresolved_stores(&mut self, place: Place, read: At) {
        let s = self.s;
        let is_lost = s.is_exposed(place.0, Exposure::Lost);
        let is_edited = is_lost
            && place.1 == Field::Items
            && !s[place.0].is_untyped()
            && s.can_be_edited(place.0);
        let may_be_meant = match s[place.0] {
            _ if !s.is_slice => is_lost,
            Object::Instance(..) => !s.is_caching_descriptor(place.0) && !s.is_fixed_field(place),
            Object::Module(_) => s.is_passed_around(place.0),
            other => matches!(other, Object::Class(_) | Object::Function(..)),
        };
        let store_to = |holder: ObjectId, field: Field| {
            let stores = s.writes(Place(holder, field)).iter();
            let mut stores = stores.filter(|_| {
                may_be_meant
                    && matches!(place.1, Field::Attribute(name) if !DESCRIPTIONS.contains(&name))
            });
            stores.find(|it| s.is_slice || s.is_live(it.at.0)).map(|it| it.at)
        };
        let computed = store_to(s.common(Object::LOST).object(), Field::Computed(""));
        if !s.is_slice {
            if is_edited || computed.is_some() {
                let message = format!("obspure has lost track of who holds `{}`", self.name(place));
                self.doubt(Cause::Unresolved, computed.unwrap_or(read), message);
            }
            return;
        }
        if s.is_unsettled(place) {
            let message = format!("too much code may change `{}`", self.name(place));
            self.doubt(Cause::TooLarge, read, message);
        }
        if is_edited || is_lost && s.is_single_record(place.0) {
            let name = s.object_name(place.0);
            let message = format!("no edit whose receiver obspure cannot resolve changes `{name}`");
            self.condition(ConditionKind::NotWritten, name, message, read);
        }
        if let (Some(store), Field::Attribute(name)) =
            (store_to(Ref::STRAY.object(), place.1), place.1)
        {
            self.rule_out(self.span_of(store), name, &format!("`{}`", self.name(place)));
        }
        if let Some(store) = computed.map(|at| self.span_of(at)).or(s.loose_use.clone()) {
            self.rule_out(
                store,
                "a computed name",
                &format!("what `{}` reads", self.definition.name),
            );
        }
    }

    /// If numbers of such a type could be edited, every sum in a slice would be part of the model.
    pub(super) fn check_sourceless_arithmetic(&mut self) {
        let s = self.s;
        let bodies = self.bodies().filter(|_| s.is_slice && self.concerns.shared.is_none());
        let mut facts = bodies.flat_map(|body| s[body].facts.iter().map(move |it| (body, it)));
        let edit = facts.find_map(|(body, &(op, fact))| match (fact, &s.op(At(body, op))?.kind) {
            (Fact::Writes(operand, ..), OpKind::InPlace(_))
                if let Object::Opaque(maker, _) = s[operand]
                    && !operand.is_new() =>
            {
                Some((At(body, op), maker))
            }
            _ => None,
        });
        drop(facts);
        if let Some((at, maker)) = edit {
            let message = format!(
                "obspure cannot tell whether `{}` edits what `{maker}` gave",
                self.excerpt(at)
            );
            self.doubt(Cause::Unresolved, at, message);
        }
    }

    fn rule_out(&mut self, store: Span, subject: &str, state: &str) {
        let message = format!(
            "no code whose receiver obspure cannot resolve, such as `{}`, changes {state}",
            store.excerpt()
        );
        let (kind, subject) = (ConditionKind::NotWritten, subject.to_owned());
        self.concerns.add_condition(Condition { kind, subject, message, span: store });
    }

    /// A call that the model does not have might use the cache halfway through a change.
    pub(super) fn check_calls_of_writers(&mut self) -> Option<()> {
        let s = self.s;
        let entries =
            self.roots.iter().skip(1).filter(|_| s.is_slice).filter_map(|root| root.body());
        for body in s.closure(entries, |it| s.started_by(it)).ones().map(|it| BodyId(it as u32)) {
            for &(op, fact) in &s[body].facts {
                let at = At(body, op);
                let is_call = || {
                    s.op(at).is_some_and(|op| {
                        matches!(op.kind, OpKind::Call(_) | OpKind::Method(..))
                            && s[s.node_of(At(body, op.args[0]))].iter().any(|&it| s[it].is_lost())
                    })
                };
                match fact {
                    Fact::Unseen => {
                        self.grant(at, fact);
                        return None;
                    }
                    Fact::Stray | Fact::Unresolved if is_call() => self.note_stray(at),
                    _ => {}
                }
            }
        }
        Some(())
    }
}
