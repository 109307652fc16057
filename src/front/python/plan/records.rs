//! A dict that holds many caches under constant keys. The model has only the keys that the target
//! looks up, and none of the code that fills the others.

use super::*;

#[derive(Default)]
pub struct Records {
    /// The keys that the target looks up in each. `None` where it may read any.
    read: FxHashMap<ObjectId, Option<Set<Name>>>,
    /// The same for those whose other keys are left out.
    partial: FxHashMap<ObjectId, Set<Name>>,
}

impl Plan<'_> {
    /// The constant keys to which the operation's use of a dict is confined.
    fn keys_at(&self, at: At) -> Option<Vec<Name>> {
        let (s, op) = (self.s, self.s.op(at)?);
        let is_keyed = match &op.kind {
            OpKind::Special(name) => {
                matches!(*name, "__getitem__" | "__setitem__" | "__delitem__" | "__contains__")
            }
            OpKind::Method(name, slots) => {
                matches!(*name, "get" | "pop" | "setdefault")
                    && slots.first() == Some(&crate::front::python::code::Slot::Position)
            }
            _ => false,
        };
        let values = |index: usize| &s[s.node_of(At(at.0, op.args[index]))];
        (is_keyed
            && values(0).iter().all(|&it| {
                s.builtin_class(it.object()).is_some() && s.class_of(it.object()).is_none()
            }))
        .then_some(())?;
        let text = |it: &Ref| if let Object::Text(text) = s[*it] { Some(text) } else { None };
        values(1).iter().map(text).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
    }

    pub(super) fn note_keys_read(&mut self, at: At, place: Place) {
        if place.1 == Field::Items && self.s.is_record(place.0) {
            let keys = self.keys_at(at);
            let known = self.records.read.entry(place.0).or_insert(Some(Set::default()));
            *known =
                known.take().zip(keys).map(|(known, keys)| known.into_iter().chain(keys).collect());
        }
    }

    /// It comes after all that the target runs is known.
    pub(super) fn leave_out_other_keys(&mut self) {
        for (object, keys) in std::mem::take(&mut self.records.read) {
            let place = Place(object, Field::Items);
            if let Some(keys) = keys.filter(|_| self.footprint.writes.contains(&place)) {
                self.records.partial.insert(object, keys);
                self.changes.borrow_mut().remove(&place);
            }
        }
    }

    /// Whether the operation touches only entries that the model leaves out.
    pub(super) fn misses_model(&self, at: At, place: Place) -> bool {
        let kept = self.records.partial.get(&place.0).filter(|_| place.1 == Field::Items);
        kept.is_some_and(|kept| {
            self.keys_at(at).is_some_and(|all| all.iter().all(|it| !kept.contains(it)))
        })
    }

    /// Whether it may touch some such entry.
    pub(super) fn exceeds_model(&self, at: At, place: Place) -> bool {
        let kept = self.records.partial.get(&place.0).filter(|_| place.1 == Field::Items);
        kept.is_some_and(|kept| {
            self.keys_at(at).is_none_or(|all| all.iter().any(|it| !kept.contains(it)))
        })
    }

    pub fn reads_left_out_entry(&self, at: At) -> bool {
        let exceeds = |fact| matches!(fact, Fact::Reads(holder, field) if self.exceeds_model(at, Place(holder.object(), field)));
        !self.records.partial.is_empty() && self.s.facts_with_helpers(at).into_iter().any(exceeds)
    }

    /// What the dicts may have under the key, if all of them tell it from the others.
    pub fn held_under(&self, dicts: &[Place], key: Name) -> Option<Vec<Ref>> {
        let entries = dicts
            .iter()
            .flat_map(|it| [Field::Keyword(key), Field::Anywhere].map(|field| Place(it.0, field)));
        let is_told = dicts.iter().all(|it| self.s.is_record(it.0));
        is_told.then(|| entries.flat_map(|it| self.held(it)).map(|it| it.aged()).collect())
    }
}
