//! The functions of `obspure` that models of libraries make keys and copies with.

use super::tables::Home;
use super::term;
use super::values::Val;
use super::{Flow, Lowering};
use crate::front::python::cause::Cause;
use crate::front::python::code::OpKind;
use crate::front::python::plan::{Kind, Slot, Table};
use crate::front::python::summary::*;
use crate::front::python::syntax::Name;
use crate::ir::Expr;

impl Lowering<'_> {
    /// `None` if there is no better rule than the one for any operation.
    pub(super) fn primitive(&mut self, name: Name, given: &[Val]) -> Option<Flow> {
        let results = self.results_at(self.now.at);
        let result = match (name.strip_prefix("obspure.")?, given) {
            ("fingerprint", [value]) => {
                let contents = self.fingerprint(value)?;
                self.value(term::boxed("fingerprint", contents), results)
            }
            ("copied", [value]) if self.survives_copying(value, &results) => {
                // Where a hit and a miss meet, the original is no longer known by its parts.
                let term = self.snapshot(&Val { detail: None, ..value.clone() });
                self.typed(term, results)
            }
            ("copied", _) => {
                self.notes.has_inexact_copy = true;
                return None;
            }
            ("clear_each", [list]) => {
                let slots = self.plan.effects_at(self.now.at).writes;
                slots
                    .iter()
                    .all(|it| self.is_surely_in(&self.plan.slots[it.0], list))
                    .then_some(())?;
                for slot in slots.iter() {
                    self.fill(
                        &Home { slot, indexes: Vec::new() },
                        &term::boxed("dict", term::tuple([])),
                    );
                }
                self.none()
            }
            ("without", [all, left_out]) => self.without(all, left_out)?,
            ("is_outermost", []) => {
                let mut modules = self.now.frames.iter().map(|it| self.s[it.body].module);
                let is_outermost = modules.all(|it| self.s.is_model(it));
                self.boolean(Expr::bool(is_outermost))
            }
            ("assume", [message]) => {
                self.concerns.assume("library-model", message.as_str()?);
                self.none()
            }
            ("rule_out_proof", []) => {
                let message = "the model of a library does not cover this use of it";
                let reason = Cause::Unsupported.because(message, &self.plan.span_of(self.now.at));
                self.concerns.add_doubt(Cause::Unsupported, reason);
                self.none()
            }
            _ => return None,
        };
        Some(Some(result))
    }

    /// Whether the slot is one dict, and the list is the only one that it may have been added to.
    fn is_surely_in(&self, slot: &Slot, list: &Val) -> bool {
        let (s, [place], [list]) = (self.s, &slot.places[..], &list.refs[..]) else { return false };
        let mut lists =
            s.holders(place.0).iter().filter(|it| s.builtin_class(it.0) == Some("list"));
        slot.depth == 0
            && slot.kind == Kind::Table(Table::Dict)
            && s.is_single(list.object())
            && lists.all(|it| it.0 == list.object())
    }

    /// `None` unless the source spells out the positions and names.
    fn without(&mut self, all: &Val, left_out: &Val) -> Option<Val> {
        let (s, [only]) = (self.s, &left_out.refs[..]) else { return None };
        let site = s
            .site(only.object())
            .filter(|_| s.writes(Place(only.object(), Field::Items)).is_empty())?;
        let display =
            s.op(site).filter(|op| matches!(op.kind, OpKind::Display("tuple" | "set" | "list")))?;
        let places: Vec<Val> =
            display.args.iter().map(|&it| self.literal(At(site.0, it))).collect::<Option<_>>()?;
        let (class, kept) = match (self.named_items(all), self.elements(all)?) {
            (Some(mut entries), _) => {
                entries.retain(|entry| places.iter().all(|it| it.as_str() != Some(entry.0)));
                ("dict", entries.into_iter().flat_map(|it| [self.string(it.0), it.1]).collect())
            }
            (None, items) => {
                let kept = (0..)
                    .zip(items)
                    .filter(|item| places.iter().all(|it| it.as_index() != Some(item.0)));
                ("tuple", kept.map(|it| it.1).collect())
            }
        };
        Some(self.container(class, kept, all.refs.to_vec()))
    }

    fn fingerprint(&mut self, val: &Val) -> Option<Expr> {
        let (class, parts) = match (self.named_items(val), self.items(val)) {
            // Most libraries put the keys in order.
            (Some(mut entries), _) => {
                entries.sort_by_key(|entry| entry.0);
                ("dict", entries.into_iter().flat_map(|it| [self.string(it.0), it.1]).collect())
            }
            (_, Some(known @ ("tuple" | "list", _))) => known,
            _ => return self.is_shown_whole(val).then(|| self.snapshot(val)),
        };
        let parts: Vec<Expr> =
            parts.iter().map(|it| self.fingerprint(it)).collect::<Option<_>>()?;
        let parts = term::tuple(parts);
        Some(if class == "tuple" { parts } else { term::boxed(class, parts) })
    }

    fn is_shown_whole(&mut self, val: &Val) -> bool {
        let s = self.s;
        let inside = s.reach(&val.refs, |it| matches!(s[it], Object::Container(..)));
        let is_whole = |it: &Ref| match s[*it] {
            Object::Plain(_) | Object::Container("tuple", ..) => true,
            Object::Container("list", ..) => it.is_new(),
            other => matches!(
                other.scalar_type(),
                Some("None" | "bool" | "int" | "float" | "str" | "bytes" | "datetime.date")
            ),
        };
        let is_shown = inside.iter().all(is_whole)
            && !self.has_edited_parts(val)
            && self.published_slots(&[val]).is_empty();
        if is_shown && inside.iter().any(|&it| matches!(s[it], Object::Plain(_))) {
            let message =
                "different arguments without a concrete type have different texts and pickles";
            self.concerns.assume("argument-types", message);
        }
        is_shown
    }

    /// Whether the copy can have the term of the original: nothing tells the two apart.
    fn survives_copying(&mut self, val: &Val, copies: &[Ref]) -> bool {
        let (s, effects) = (self.s, self.plan.effects_at(self.now.at));
        let survives = |it: &Ref| match s[*it] {
            // A marker is no longer itself, and a set may come back in another order.
            Object::Container("object" | "set" | "frozenset", ..) | Object::Lost(_) => false,
            Object::Instance(..) if s.is_single(it.object()) => false,
            _ => !self.plan.is_identified(it.object()),
        };
        let is_quiet = effects.reads.is_empty()
            && effects.writes.is_empty()
            && effects.volatile.is_none()
            && !effects.calls_function
            && !effects.is_unsteady;
        is_quiet
            && s.reach(&val.refs, |_| true).iter().all(survives)
            && self.published_slots(&[val]).is_empty()
            && self.new_objects(copies).iter().all(|it| !self.learnt.edited.contains(it))
    }
}
