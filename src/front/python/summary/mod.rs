//! What every function of a library may read, write, call, keep and return.
//!
//! The summary is made once for a library, and never changes. It is conservative: where it does not
//! know, it widens. It has no limit on syntax or size, and knows nothing of targets or solvers.

mod caches;
mod facts;
mod graph;
mod heap;
mod index;
mod objects;
mod outside;
mod print;
mod queries;
mod solve;
mod widening;

use std::ops::Index;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use self::facts::*;
use self::graph::Node;
use self::index::Indexes;
pub use self::index::Write;
pub use self::objects::*;
use super::program::{Location, Module, Modules};
use super::syntax::{Definition, Name};

/// What a summary is of.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Request {
    /// The library's files, in order.
    pub files: Arc<[PathBuf]>,
    /// A function that clients call though it is private, and its file.
    pub named: Option<(PathBuf, String)>,
    pub public_fields: bool,
}

#[derive(Default)]
pub struct Summary {
    pub modules: IndexMap<Location, Loaded, FxBuildHasher>,
    pub bodies: Vec<Body>,
    pub classes: Vec<Class>,
    /// Files of the library that are not valid Python.
    pub unreadable: Vec<PathBuf>,
    pub public_fields: bool,
    /// The library is so large that sets have been given less room.
    pub is_crowded: bool,
    objects: IndexSet<Object, FxBuildHasher>,
    /// For each object, a bit for each `Exposure`.
    exposures: Vec<u8>,
    nodes: Vec<Node>,
    fields: FxHashMap<Place, NodeId>,
    parts: FxHashMap<ObjectId, Vec<Field>>,
    args: IndexSet<Args, FxBuildHasher>,
    contexts: FxHashMap<(ObjectId, Context), BodyId>,
    /// The bodies of each function, by its module and scope.
    by_scope: FxHashMap<(ModuleId, usize), Vec<BodyId>>,
    class_ids: FxHashMap<(BodyId, usize), ClassId>,
    /// Where each function and class is defined.
    made_at: FxHashMap<ObjectId, At>,
    /// For a module or class and one of its module's definitions.
    drivers: FxHashMap<(ObjectId, usize), BodyId>,
    /// For a driver, its focused twin.
    focused: FxHashMap<BodyId, BodyId>,
    client_arguments: FxHashMap<(ModuleId, usize, usize), Option<NodeId>>,
    given_lengths: FxHashMap<ObjectId, usize>,
    memo_calls: FxHashMap<ObjectId, Vec<(At, ArgsId)>>,
    /// The helper that gives a dataclass's field its default, and where that is written.
    field_defaults: FxHashMap<BodyId, At>,
    /// The helper for what using the iterator or view of each place does.
    lazy_work: FxHashMap<At, BodyId>,
    /// The modules that each always imports.
    imports: FxHashMap<ModuleId, IndexSet<ModuleId, FxBuildHasher>>,
    packages: FxHashSet<Option<PathBuf>>,
    /// Buffers that a `memoryview` is made of.
    viewed: FxHashSet<ObjectId>,
    patches: IndexSet<(ObjectId, At), FxBuildHasher>,
    has_lost_modules: bool,
    /// What clients are given, and what is inside that.
    handed: NodeId,
    indexes: Indexes,
}

#[derive(Default)]
pub struct Loaded {
    pub source: Option<Arc<Module>>,
    pub body: BodyId,
    /// It is part of the library, and so is analysed whole.
    pub is_member: bool,
    is_tried: bool,
}

/// What tells the bodies of one function apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Context {
    Shared,
    /// Import calls it once, from here.
    Site(At),
    /// It is a method, called on this single object.
    Receiver(ObjectId),
    /// It is the `__get__` of this single object, called for a class.
    ForClass(ObjectId),
    /// A focused driver leads to it, with this single object if it is a method.
    Focus(BodyId, Option<ObjectId>),
}

impl Summary {
    /// `None` if time ran out.
    pub fn of(modules: &Modules, request: &Request, deadline: Instant) -> Option<Summary> {
        let mut summary = solve::solve(modules, request, deadline)?;
        summary.public_fields = request.public_fields;
        for body in &mut summary.bodies {
            body.facts.sort_unstable();
            body.facts.dedup();
        }
        summary.indexes = Indexes::of(&summary);
        Some(summary)
    }
}

impl Request {
    fn has(&self, file: &Path) -> bool {
        self.files.binary_search_by(|known| known.as_path().cmp(file)).is_ok()
    }

    fn names(&self, file: &Path, definition: &Definition) -> bool {
        self.named.as_ref().is_some_and(|(home, name)| *name == definition.name && home == file)
    }
}

macro_rules! indexed_by {
    ($($id:ty => $output:ty, |$this:ident, $key:ident| $found:expr;)*) => {$(
        impl Index<$id> for Summary {
            type Output = $output;

            fn index(&self, $key: $id) -> &$output {
                let $this = self;
                $found
            }
        }
    )*};
}

indexed_by! {
    ObjectId => Object, |this, id| &this.objects[id.index()];
    Ref => Object, |this, item| &this.objects[item.object().index()];
    NodeId => [Ref], |this, id| &this.nodes[id.index()].refs;
    BodyId => Body, |this, id| &this.bodies[id.index()];
    ClassId => Class, |this, id| &this.classes[id.index()];
    ModuleId => Loaded, |this, id| &this.modules[id.index()];
    ArgsId => Args, |this, id| &this.args[id.index()];
}
