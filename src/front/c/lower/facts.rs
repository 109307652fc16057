//! What lowering has learnt about the whole program. Facts only grow, and lowering repeats until
//! they stop growing, so it is its own points-to analysis.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::objects::{Object, ObjectId, Origin, PointsTo, Shape, ShapeId, Site, Step};
use crate::front::c::link::FunctionId;
use crate::front::c::syntax::Symbol;
use crate::front::c::types::CType;
use crate::verdict::Reason;

pub struct Facts {
    pub objects: IndexMap<Origin, Object>,
    shapes: IndexSet<Shape>,
    pub instances: IndexMap<Instance, Summary>,
    points_to: IndexMap<Location, PointsTo>,
    traits: FxHashSet<(ObjectId, Trait)>,
    pub escaped: BTreeSet<ObjectId>,
    /// A function with no source is given pointers to these, and nobody vouches for it.
    pub lent: BTreeSet<ObjectId>,
    /// Code outside the model may call these.
    pub escaped_functions: IndexSet<Symbol>,
    /// What clients are given pointers to.
    pub handed_out: BTreeSet<ShapeId>,
    /// The structs among those, which clients may pass back. True for one given as a `void *`.
    pub handles: BTreeSet<(ShapeId, bool)>,
    pub changed: bool,
    /// How often the facts about each instance's locals, or about an object, were revised.
    revisions: FxHashMap<Subject, usize>,
    pub total_revisions: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Instance(InstanceId),
    Object(ObjectId),
}

/// A leaf. That of a local object holds different pointers in each instance.
pub type Location = (Option<InstanceId>, ObjectId, usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Trait {
    /// A client's memory is used as an array.
    Indexed,
    /// A client's pointer is compared with null.
    Optional,
    /// A client's pointer is compared with one to another object, and taken to differ from it.
    Compared,
    /// A client's memory is used as a string.
    Text,
    /// This leaf is used as a string, from its start.
    Shadowed(usize),
    /// Many of this leaf's strings are written at once, which a shadow cannot follow.
    CopiedInBulk(usize),
    /// A client's memory is written.
    Written,
    /// The pointer in this leaf of a client's memory is written.
    Repointed(usize),
    /// Allocated memory is written in a loop, or is only one struct.
    Filled,
    /// It comes from `calloc`.
    Zeroed,
    /// It is given to `realloc`.
    Resized,
    /// No allocation is used once the same call has made another.
    Single,
    /// Older allocations are freed, which must not count as freeing the newest.
    NeverShrinks,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InstanceId(pub usize);

/// A function, specialised for what its arguments point to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Instance {
    pub function: FunctionId,
    /// The code that stands between a client and the function, not the function itself.
    pub entry: bool,
    pub arguments: Vec<PointsTo>,
    /// The callers' locals that it can reach. They are passed in, and back out if it writes them.
    pub borrowed: BTreeSet<ObjectId>,
    /// The call, if the function returns `void *` and so may be an allocator.
    pub context: Option<Site>,
}

#[derive(Default)]
pub struct Summary {
    /// What the call in `Instance::context` takes the result to point to.
    pub allocates: Option<CType>,
    pub accesses: Accesses,
    /// Why it may write any object that has escaped.
    pub clobbers: Option<Reason>,
    pub callees: IndexSet<InstanceId>,
    /// Its `Facts::version` when it was last lowered without a revision.
    pub settled_at: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Accesses {
    pub reads: BTreeSet<ObjectId>,
    pub writes: BTreeSet<ObjectId>,
}

impl Accesses {
    /// Whether that changed anything.
    pub fn absorb(&mut self, other: &Accesses) -> bool {
        let before = self.reads.len() + self.writes.len();
        self.reads.extend(&other.reads);
        self.writes.extend(&other.writes);
        before != self.reads.len() + self.writes.len()
    }
}

impl Facts {
    pub fn new() -> Facts {
        Facts {
            objects: IndexMap::new(),
            shapes: [Shape::Null, Shape::Wild].into(),
            instances: IndexMap::new(),
            points_to: IndexMap::new(),
            traits: FxHashSet::default(),
            escaped: BTreeSet::new(),
            lent: BTreeSet::new(),
            escaped_functions: IndexSet::new(),
            handed_out: BTreeSet::new(),
            handles: BTreeSet::new(),
            changed: false,
            revisions: FxHashMap::default(),
            total_revisions: 0,
        }
    }

    pub fn object(&self, id: ObjectId) -> &Object {
        &self.objects[id.0]
    }

    pub fn find(&self, origin: &Origin) -> Option<ObjectId> {
        self.objects.get_index_of(origin).map(ObjectId)
    }

    pub fn add(&mut self, object: Object) -> ObjectId {
        ObjectId(self.objects.insert_full(object.origin.clone(), object).0)
    }

    pub fn shape(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0]
    }

    pub fn shape_id(&mut self, shape: Shape) -> ShapeId {
        ShapeId(self.shapes.insert_full(shape).0)
    }

    pub fn object_of(&self, shape: ShapeId) -> Option<ObjectId> {
        match self.shape(shape) {
            Shape::At { object, .. } => Some(*object),
            Shape::Null | Shape::Wild | Shape::Function(_) => None,
        }
    }

    pub fn objects_of(&self, to: &PointsTo) -> Vec<ObjectId> {
        to.shapes.iter().filter_map(|&shape| self.object_of(shape)).collect()
    }

    /// The positions among `Pointer::parts` that vary, and so need a variable.
    pub fn varying_parts(&self, to: &PointsTo) -> Vec<usize> {
        let outer = to.shapes.iter().map(|&shape| match self.shape(shape) {
            Shape::At { object, path, bytes } => {
                let around = if *bytes {
                    &path[..]
                } else {
                    path.strip_suffix(&[Step::Element]).unwrap_or(path)
                };
                let count = around.iter().filter(|&&step| step == Step::Element).count();
                if count == 1 && self.is_collapsed(*object) { 0 } else { count }
            }
            Shape::Null | Shape::Wild | Shape::Function(_) => 0,
        });
        let tag = (to.shapes.len() > 1).then_some(0);
        tag.into_iter()
            .chain(to.moved.then_some(1))
            .chain(2..2 + outer.max().unwrap_or(0))
            .collect()
    }

    pub fn points_to(&self, location: Location) -> PointsTo {
        self.points_to.get(&location).cloned().unwrap_or_default()
    }

    /// These objects, and all that pointers in them lead to in an instance.
    pub fn reachable(
        &self,
        instance: Option<InstanceId>,
        roots: impl IntoIterator<Item = ObjectId>,
    ) -> BTreeSet<ObjectId> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(roots));
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                let object = self.object(id);
                let instance = instance.filter(|_| object.is_local());
                let held = (0..object.leaves.len())
                    .filter(|&leaf| object.leaves[leaf].ty.pointee().is_some())
                    .filter_map(|leaf| self.points_to.get(&(instance, id, leaf)));
                pending.extend(held.flat_map(|to| self.objects_of(to)));
            }
        }
        found
    }

    pub fn object_ids(&self) -> impl Iterator<Item = ObjectId> + use<> {
        (0..self.objects.len()).map(ObjectId)
    }

    /// Whether an object that outlives calls may point to this one.
    pub fn is_held_between_calls(&self, object: ObjectId) -> bool {
        self.points_to
            .iter()
            .any(|((instance, ..), to)| instance.is_none() && self.objects_of(to).contains(&object))
    }

    pub fn widen(&mut self, location: Location, to: &PointsTo) {
        let known = self.points_to.entry(location).or_default();
        let was_empty = known.shapes.is_empty();
        if known.absorb(to) {
            self.changed = true;
            if !was_empty {
                self.revise(location.0.map_or(Subject::Object(location.1), Subject::Instance));
            }
        }
    }

    fn revise(&mut self, subject: Subject) {
        *self.revisions.entry(subject).or_default() += 1;
        self.total_revisions += 1;
    }

    /// Grows when most of the facts that an instance rests on do. It only saves work, so may miss some.
    pub fn version(&self, id: InstanceId) -> usize {
        let revisions = |subject| self.revisions.get(&subject).copied().unwrap_or(0);
        let of_instance = |id: InstanceId| {
            let Summary { accesses, clobbers, .. } = &self.instances[id.0];
            let escapes = clobbers.as_ref().map_or(0, |_| 1 + self.escaped.len());
            revisions(Subject::Instance(id))
                + accesses.reads.len()
                + accesses.writes.len()
                + escapes
        };
        let summary = &self.instances[id.0];
        let objects = summary
            .accesses
            .reads
            .union(&summary.accesses.writes)
            .map(|&object| revisions(Subject::Object(object)));
        summary.callees.iter().copied().chain([id]).map(of_instance).chain(objects).sum()
    }

    pub fn has(&self, object: ObjectId, property: Trait) -> bool {
        self.traits.contains(&(object, property))
    }

    pub fn mark(&mut self, object: ObjectId, property: Trait) {
        if self.traits.insert((object, property)) {
            self.changed = true;
            self.revise(Subject::Object(object));
        }
    }

    /// Whether each leaf of the object has a flag that says whether it has a value.
    pub fn may_be_unwritten(&self, id: ObjectId) -> bool {
        self.object(id).uninitialised
            && (!self.has(id, Trait::Zeroed) || self.has(id, Trait::Resized))
    }

    /// Whether the object's first index is always zero, and so is left out of its variables.
    pub fn is_collapsed(&self, id: ObjectId) -> bool {
        self.object(id).is_client() && !self.has(id, Trait::Indexed) || self.has(id, Trait::Single)
    }

    /// Notes that code outside the model may hold such a pointer.
    pub fn escape(&mut self, to: &PointsTo) {
        for &shape in &to.shapes {
            self.changed |= match &self.shapes[shape.0] {
                Shape::At { object, .. } => self.escaped.insert(*object),
                Shape::Function(symbol) => self.escaped_functions.insert(symbol.clone()),
                Shape::Null | Shape::Wild => false,
            };
        }
    }

    pub fn escape_object(&mut self, object: ObjectId) {
        self.changed |= self.escaped.insert(object);
    }

    /// Whoever can reach an object can reach what it points to.
    pub fn spread_escapes(&mut self) {
        let held =
            self.points_to.iter().filter(|((_, object, _), _)| self.escaped.contains(object));
        for to in held.map(|(_, to)| to.clone()).collect::<Vec<_>>() {
            self.escape(&to);
        }
    }
}
