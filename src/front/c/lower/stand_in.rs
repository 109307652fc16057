//! Finds the calls inside the library that a client could make just as well.
//!
//! A function that reaches a cache only by such calls adds no history, so a proof about that cache
//! need not look at it. In a library of any size, that is nearly all of them.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::facts::{InstanceId, Trait};
use super::objects::{ObjectId, Origin, PointsTo, Shape, ShapeId, Step, leaves};
use crate::front::c::interface::Entry;
use crate::front::c::link::FunctionId;
use crate::ir::ProcId;

impl Lowering<'_> {
    pub(super) fn stand_ins(&self, entries: &[Entry]) -> FxHashMap<ProcId, ProcId> {
        let own = entries.iter().filter(|entry| !entry.takes_handle());
        let entries: FxHashMap<_, _> = own.map(|entry| (entry.function, entry)).collect();
        let found = self.procedures.keys().enumerate().filter_map(|(position, &instance)| {
            let key = self.key(instance);
            let entry =
                entries.get(&key.function).filter(|_| self.linked.function(key.function).public)?;
            (self.may_have_stand_in(instance) && self.is_like_client(instance))
                .then_some((ProcId(position), entry.procedure))
        });
        found.collect()
    }

    /// The instances of public functions whose arguments cannot lead to the function's own state.
    pub(super) fn apart_from_state(&self) -> Vec<(ProcId, FunctionId)> {
        let mut states = FxHashMap::default();
        let mut found = Vec::new();
        for (position, &instance) in self.procedures.keys().enumerate() {
            let key = self.key(instance);
            if !self.may_have_stand_in(instance) || !self.linked.function(key.function).public {
                continue;
            }
            let state = states.entry(key.function).or_insert_with(|| {
                let named = self.linked.reach([key.function]).variables;
                let mut state = self.lasting_objects(|index| named.contains(&index));
                state.retain(|&object| !self.facts.object(object).is_constant());
                state
            });
            let given = key.arguments.iter().flat_map(|to| self.facts.objects_of(to));
            let given = self.facts.reachable(Some(instance), given);
            let holds_function = |&object: &ObjectId| {
                let mut leaves = self.facts.object(object).leaves.iter();
                leaves.any(|leaf| leaf.ty.pointee().is_some_and(|it| it.is_function()))
            };
            let mut shapes = key.arguments.iter().flat_map(|to| &to.shapes);
            if state.is_disjoint(&given)
                && state.is_disjoint(&self.facts.escaped)
                && !given.iter().any(holds_function)
                && !shapes.any(|&shape| matches!(self.facts.shape(shape), Shape::Function(_)))
            {
                found.push((ProcId(position), key.function));
            }
        }
        found
    }

    /// A client's pointer equals no other. The library's own may, as where an address is a sentinel.
    fn may_have_stand_in(&self, instance: InstanceId) -> bool {
        let key = self.key(instance);
        let is_compared = |parameter| {
            let client = self.facts.find(&Origin::Client { function: key.function, parameter });
            client.is_some_and(|client| self.facts.has(client, Trait::Compared))
        };
        let arity = self.linked.function(key.function).arity;
        !key.entry && key.context.is_none() && !(0..arity).any(is_compared)
    }

    fn is_like_client(&self, instance: InstanceId) -> bool {
        let (key, summary) = (self.key(instance), &self.facts.instances[instance.0]);
        let function = self.linked.function(key.function);
        let named = self.linked.reach([key.function]).variables;
        let is_apart = |id: ObjectId| {
            let object = self.facts.object(id);
            let is_unshared = match object.origin {
                Origin::Static(index) => {
                    object.is_constant()
                        || !named.contains(&index) && self.is_pointed_to_only_by_locals(id)
                }
                Origin::Text(_) | Origin::Local { .. } | Origin::Client { .. } => true,
                Origin::Heap(..) | Origin::Hidden(_) | Origin::Outside | Origin::Handle => false,
            };
            is_unshared && (summary.clobbers.is_none() || object.is_constant())
        };
        let mut arguments = key.arguments.iter();
        let mut earlier: Vec<(ObjectId, &[Step])> = Vec::new();
        for (parameter, declared) in function.parameters().iter().enumerate() {
            let has_pointer = |ty| leaves(ty).iter().any(|leaf| leaf.ty.pointee().is_some());
            if !has_pointer(&declared.ty) {
                continue;
            }
            let client = self.facts.find(&Origin::Client { function: key.function, parameter });
            let (Some(client), Some(to), Some(pointee)) =
                (client, arguments.next(), declared.ty.pointee())
            else {
                return false;
            };
            let Some(places) = self.typed_places(to) else { return false };
            let fits = |&(object, path): &(ObjectId, &[Step])| {
                let overlaps = |&(other, other_path): &(ObjectId, &[Step])| {
                    other == object
                        && !diverge(path, other_path)
                        && !self.facts.object(object).is_constant()
                };
                is_apart(object)
                    && self.stored(object, path).0.stored_like(pointee)
                    && !earlier.iter().any(overlaps)
            };
            let may_be_null = to.shapes.contains(&ShapeId::NULL);
            if has_pointer(pointee)
                || may_be_null && !self.facts.has(client, Trait::Optional)
                || !places.iter().all(fits)
            {
                return false;
            }
            earlier.extend(places);
        }
        true
    }

    fn is_pointed_to_only_by_locals(&self, object: ObjectId) -> bool {
        !self.facts.escaped.contains(&object) && !self.facts.is_held_between_calls(object)
    }

    /// `None` if the pointer may be to anything but null or a place of the type stored there.
    fn typed_places(&self, to: &PointsTo) -> Option<Vec<(ObjectId, &[Step])>> {
        let places = to.shapes.iter().filter(|&&shape| shape != ShapeId::NULL).map(|&shape| {
            match self.facts.shape(shape) {
                Shape::At { object, path, bytes: false } => Some((*object, &path[..])),
                _ => None,
            }
        });
        places.collect()
    }
}

/// Whether two paths lead into different fields.
fn diverge(a: &[Step], b: &[Step]) -> bool {
    a.iter().zip(b).any(|(a, b)| a != b)
}
