//! Mutexes and their kin. Clients call one at a time, so only the library itself can hold one.

use super::Lowering;
use super::arithmetic::{INT, convert, uncomputed};
use super::call::{Call, Use};
use super::objects::{Cell, Cells, ObjectId, Origin, index};
use super::place::Place;
use super::storage::Slot;
use crate::front::c::native;
use crate::front::c::syntax::{ExpressionKind, Part};
use crate::front::c::types::CType;
use crate::ir::{Expr, Op, Type};

impl Lowering<'_> {
    pub(super) fn lock_call(&mut self, name: &str, call: &Call) -> Option<Cells> {
        let places = self.pointed_at(call.pointer(0)?);
        let result = self.each_place(&places, &CType::int(), |this, place| {
            vec![Cell::Number(this.operate_lock(name, place, call.usage))]
        });
        call.result
            .is_integer()
            .then(|| vec![Cell::Number(convert(&result[0].part(0), &call.result.sort()))])
    }

    fn operate_lock(&mut self, name: &str, place: Option<&Place>, usage: Use) -> Expr {
        let (zero, one) = (Expr::zero(&INT), Expr::number(1, &INT));
        let may_fail = name.contains("try") || name.contains("timed");
        let unknown = |this: &mut Self| {
            let reason = this.unsupported(&format!("whether this `{name}` succeeds"));
            this.unknown_number(&INT, &reason)
        };
        let is_tracked = |place: &&Place| {
            let object = self.facts.object(place.object);
            place.raw.is_none() && !object.is_local() && !self.facts.escaped.contains(&place.object)
        };
        let is_plain = name.starts_with("pthread_")
            && !name.contains("rwlock")
            && place.is_some_and(|place| self.is_plain(place.object));
        let Some(place) = place.filter(is_tracked) else {
            let is_local = place.is_some_and(|place| self.facts.object(place.object).is_local());
            let is_sure = is_plain || is_local || usage == Use::Discard || name.ends_with("_init");
            if let Some(place) = place.filter(|_| !is_local) {
                self.facts.escape_object(place.object);
            }
            return if may_fail || !is_sure { unknown(self) } else { zero };
        };
        let (object, leaf) = (place.object, self.stored(place.object, &place.path).1.start);
        let Some(depth) = self.facts.object(object).leaves.get(leaf).map(|it| it.lengths.len())
        else {
            return unknown(self);
        };
        let mut indexes = place.indexes.clone();
        indexes.resize(depth, index(0));
        let held = self.read_slot(object, Slot::Held(leaf), &indexes);
        let held = self.pin(&held);
        let number = |value| vec![Cell::Number(value)];
        let is_free = held.equals(&zero);
        let result = if name.ends_with("_init") || name.ends_with("unlock") {
            let left =
                if name.ends_with("_init") { zero.clone() } else { held.binary(Op::Sub, &one) };
            self.write_slot(object, Slot::Held(leaf), &indexes, &is_free.ite(&zero, &left));
            if name.ends_with("_init") || is_plain || usage == Use::Discard {
                return zero;
            }
            // One that checks for errors reports that it was not held.
            return self.conditional(is_free, |this| number(unknown(this)), |_| number(zero))[0]
                .part(0);
        } else if !may_fail && (is_plain || usage == Use::Discard) {
            // It may wait for ever, so no witness goes on from here.
            self.assume(native::is_nonzero(&convert(&is_free, &INT)));
            zero.clone()
        } else if is_plain && name.contains("try") {
            is_free.ite(&zero, &Expr::number(::libc::EBUSY, &INT))
        } else {
            self.conditional(
                is_free.clone(),
                |_| number(zero.clone()),
                |this| number(unknown(this)),
            )[0]
            .part(0)
        };
        // One that checks for errors is not taken a second time, though the result may go unread.
        let is_taken = match name == "pthread_mutex_lock" && !is_plain {
            true => is_free.or(&uncomputed(
                &format!("recursive {}.{leaf}", object.0),
                &indexes.iter().collect::<Vec<_>>(),
                &Type::Bool,
            )),
            false => Expr::bool(true),
        };
        let after = result.equals(&zero).and(&is_taken).ite(&held.binary(Op::Add, &one), &held);
        self.write_slot(object, Slot::Held(leaf), &indexes, &after);
        result
    }

    /// Whether it is neither recursive nor checks for errors.
    fn is_plain(&self, object: ObjectId) -> bool {
        let initialiser = match self.facts.object(object).origin {
            Origin::Static(index) => self.linked.variable(index).initialiser.as_ref(),
            _ => None,
        };
        let mut parts =
            initialiser.into_iter().flat_map(|value| Part::Expression(value).expressions());
        !self.linked.undefined_names().any(|name| name.starts_with("pthread_mutexattr_set"))
            && !parts.any(|part| matches!(&part.kind, ExpressionKind::Integer(n) if *n != 0.into()))
    }
}
