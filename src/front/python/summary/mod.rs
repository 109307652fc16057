//! What every function of a library may read, write, call, keep and return.
//!
//! A summary never changes once it is made. It is conservative: where it does not know, it widens.
//! It has no limit on syntax, and knows nothing of solvers. A small library has one summary. In a
//! large one, each definition has that of its slice.

mod caches;
mod facts;
mod graph;
mod heap;
mod hooks;
mod index;
mod objects;
mod options;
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
use super::program::uses::Uses;
use super::program::{Location, Module, Modules};
use super::syntax::{Definition, Name};
use crate::source::Span;

/// What a summary is of.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Request {
    /// The library's files, in order.
    pub files: Arc<[PathBuf]>,
    /// A function that clients call though it is private, and its file.
    pub named: Option<(PathBuf, String)>,
    pub public_fields: bool,
}

/// How much of the library is analysed.
#[derive(Clone, Copy)]
pub enum Extent<'a> {
    Whole,
    /// What its decorators make of the definitions.
    Decorators(&'a Uses),
    /// What bears on this definition of a module.
    Around {
        uses: &'a Uses,
        module: &'a Module,
        index: usize,
        /// No callers are traced, so what the library passes to a function is stray.
        is_lean: bool,
    },
}

/// Why there is no summary.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    Late,
    TooLarge,
    /// A lean slice may be small enough.
    TooManyCallers,
}

#[derive(Default)]
pub struct Summary {
    pub modules: IndexMap<Location, Loaded, FxBuildHasher>,
    pub bodies: Vec<Body>,
    pub classes: Vec<Class>,
    /// Files of the library that are not valid Python.
    pub unreadable: Vec<PathBuf>,
    pub public_fields: bool,
    pub is_slice: bool,
    /// The slice lacks code that no proof can do without.
    pub is_cut_short: bool,
    /// It has callers that a lean one would not.
    pub has_callers: bool,
    /// In a slice, the body that stands for the code that is left out.
    pub rest: Option<BodyId>,
    /// The places of which a slice has all that may change them.
    settled: FxHashSet<Place>,
    /// The modules that the rest may have as values.
    passed_around: FxHashSet<ObjectId>,
    /// A use by a computed name that may change what a slice's definition reads.
    pub loose_use: Option<Span>,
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
    pub fn of(
        modules: &Modules,
        request: &Request,
        extent: Extent,
        deadline: Instant,
    ) -> Result<Summary, Stop> {
        let mut summary = solve::solve(modules, request, extent, deadline)?;
        summary.public_fields = request.public_fields;
        summary.build_indexes();
        Ok(summary)
    }

    fn build_indexes(&mut self) {
        for body in &mut self.bodies {
            body.facts.sort_unstable();
            body.facts.dedup();
        }
        self.indexes = Indexes::of(self);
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
