//! Lowers Python to the IR by abstract interpretation.
//!
//! One interpreter runs module bodies, constructors and calls. Each value has a term, which goes
//! into the IR, and a shape, which says what the value can be. What is learnt of the library's state
//! is kept in `Facts`, and a target is lowered in rounds until a round learns nothing new.

mod annotations;
mod arguments;
mod attributes;
mod builtins;
mod calls;
mod classes;
mod clients;
mod collections;
mod comparisons;
mod decorators;
mod defaults;
mod doubts;
mod edits;
mod entries;
mod exposure;
mod expressions;
mod flow;
mod heap;
mod imports;
mod inputs;
mod instances;
mod intrinsics;
mod leaks;
mod loops;
mod memos;
mod mentions;
mod model;
mod names;
mod operators;
mod protocols;
mod reflection;
mod results;
mod shape;
mod slots;
mod state;
mod statements;
mod summaries;
mod tables;
mod text;
mod tidy;
mod variables;
mod world;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

pub use model::{Caller, Lowered, Notes, Shared, TARGET};

use self::clients::Blueprint;
use self::entries::{Client, Entry};
use self::flow::{Jumps, Junction};
use self::leaks::Leak;
use self::shape::Shape;
use self::slots::{Root, Slot, SlotVars};
use self::state::{Key, State, Val};
use self::summaries::{Recursion, Signature, Summary};
use self::world::{
    ClassId, Contents, DoubtId, EntryId, FrameId, MemoId, ModuleId, Position, ScopeId, SiteId,
    SlotId, World,
};
use super::modules::{Module, Modules};
use super::syntax::Name;
use super::term::PYTHON;
use crate::ir::{Expr, Label, Procedure, Stmt, Var};
use crate::source::Span;
use crate::verdict::{Assumption, Reason};

/// A value, or `None` where control does not go on.
type Flow = Option<Val>;

/// Lowers the targets of one file.
pub struct Lowering<'a> {
    modules: &'a Modules,
    world: World,
    facts: Facts,
    round: Round,
    now: Activity,
    /// The code being lowered.
    here: Position,
    /// How many more expressions may be evaluated.
    fuel: usize,
    /// How many have been, for this target or import.
    spent: usize,
    labels: usize,
    entries: usize,
}

/// What is known of the state around one target. It only grows.
#[derive(Default)]
struct Facts {
    slots: IndexMap<Root, Slot>,
    contents: Contents,
    consulted: FxHashSet<SiteId>,
    /// Sites with an object that the state may hold twice.
    shared: BTreeSet<SiteId>,
    /// Single objects that count as the first value of the variable that holds them.
    adopted: BTreeSet<SiteId>,
    recursive: FxHashMap<(Signature, Mode), Recursion>,
    /// The classes whose fields are modelled.
    clients: BTreeSet<ClassId>,
    /// Attributes of other objects in which some of the state was put.
    aliases: BTreeSet<Name>,
    /// Functions that may touch the state.
    needed: BTreeSet<ScopeId>,
    /// Entries whose results may be part of the state.
    sharing: FxHashSet<Entry>,
    /// Memos whose functions write other state.
    forgetful: BTreeSet<MemoId>,
    /// Goes up whenever something that was relied on changes.
    version: usize,
}

/// What one round builds.
#[derive(Default)]
struct Round {
    target: Option<Entry>,
    procedures: Vec<Option<Procedure>>,
    holes: FxHashMap<Label, Vec<Stmt>>,
    /// The blocks that hold a loop.
    loops: FxHashSet<Label>,
    vars: BTreeMap<SlotId, SlotVars>,
    summaries: FxHashMap<(Signature, Vec<Shape>, Mode), Rc<Summary>>,
    /// The functions being lowered, outermost first.
    active: Vec<Signature>,
    /// How many constructors are being run for their blueprints.
    constructing: usize,
    blueprints: FxHashMap<ClassId, Rc<Blueprint>>,
    /// New objects whose caches were filled by other code than their own methods.
    derived: BTreeSet<EntryId>,
    /// The functions whose bodies were lowered, and whether as part of the target.
    entered: BTreeMap<ScopeId, bool>,
    /// The objects whose changing fields the target uses.
    field_indexes: FxHashSet<Expr>,
    /// Iterators over tables, each with its table and its term before its first use.
    iterators: BTreeMap<EntryId, (Val, Option<Expr>)>,
    modules_read: BTreeSet<ModuleId>,
    assumptions: Vec<Assumption>,
    leaks: Vec<Leak>,
    /// What rules out a proof, wherever it was met.
    blocked: Option<DoubtId>,
    notes: Notes,
}

/// The procedure being lowered.
struct Activity {
    mode: Mode,
    state: State,
    code: Vec<Stmt>,
    frame: FrameId,
    junctions: Vec<Junction>,
    jumps: Jumps,
    /// The state in which an import last raised with no handler.
    abandoned: State,
    client: Client,
    /// The result that an uncaught exception goes to.
    error: Var,
    /// A client is the caller, so only the class of an exception counts.
    is_outermost: bool,
    /// The exceptions being handled, innermost last.
    handling: Vec<Val>,
    /// The derived objects that were changed since they were last added to the model.
    unfinished: BTreeSet<EntryId>,
    /// The consumer of the generator expression being run may stop early.
    may_stop: bool,
    /// How many loops are around the code.
    repeating: usize,
    effects: Effects,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    /// Running a module's body for the objects that it leaves. No code is kept.
    Import,
    /// Running a constructor for the fields that it leaves. No code is kept.
    Construct,
    /// The target. What it reads becomes part of the model.
    Target,
    /// Another procedure, which counts only for what it does to that part.
    Sibling,
}

#[derive(Clone, Default, PartialEq)]
pub struct Effects {
    /// It reads or writes a slot that changes.
    stateful: bool,
    /// It makes a choice that stands for something left out of the model.
    chooses: bool,
    doubt: Option<DoubtId>,
    raised: Shape,
    /// Sites of edited objects that it may not have made.
    mutated: BTreeSet<SiteId>,
    /// Slots in which it puts another object.
    replaced: BTreeSet<SlotId>,
    /// Outermost slots that it changes in any way.
    changed: BTreeSet<SlotId>,
    /// The variables that it assigns, with all that it puts in them.
    rebound: BTreeMap<Key, Shape>,
}

impl<'a> Lowering<'a> {
    pub fn new(modules: &'a Modules, module: &Arc<Module>) -> Lowering<'a> {
        let mut world = World::default();
        world.classes.push(classes::Class::object());
        let message = "the code around this function is past the limits of the analysis";
        let limit = Reason::new("too-large", message, &module.source.span(0..0));
        world.doubts.push(limit.with_subject("size limit"));
        let mut lowering = Lowering {
            modules,
            world,
            facts: Facts::default(),
            round: Round::default(),
            now: Activity::new(Mode::Import, FrameId(0)),
            here: Position::default(),
            fuel: 0,
            spent: 0,
            labels: 0,
            entries: 0,
        };
        let id = lowering.register(Arc::clone(module));
        lowering.import(id);
        lowering
    }

    fn span(&self) -> Span {
        self.world.span(self.here)
    }

    /// The source text being lowered, short enough for a message.
    fn excerpt(&self) -> String {
        let text = self.span().excerpt();
        match text.char_indices().nth(60) {
            Some((end, _)) => format!("{}...", &text[..end]),
            None => text,
        }
    }

    fn scope_id(&self) -> ScopeId {
        self.world.frame(self.now.frame).scope
    }

    fn module(&self) -> &Arc<Module> {
        self.world.module(self.scope_id().0)
    }

    fn spend(&mut self, amount: usize) {
        self.fuel = self.fuel.saturating_sub(amount);
        self.spent += amount;
    }

    fn is_exhausted(&self) -> bool {
        self.fuel == 0
    }

    fn learn(&mut self, is_news: bool) {
        self.facts.version += usize::from(is_news);
    }

    fn assume(&mut self, code: &'static str, message: impl Into<String>) {
        self.rely_on(Assumption { code, message: message.into() });
    }

    fn rely_on(&mut self, assumption: Assumption) {
        if !self.round.assumptions.contains(&assumption) {
            self.round.assumptions.push(assumption);
        }
    }

    /// Runs `body` as another procedure, and gives back how that ended.
    fn apart<T>(&mut self, activity: Activity, body: impl FnOnce(&mut Self) -> T) -> (Activity, T) {
        let (outer, here) = (std::mem::replace(&mut self.now, activity), self.here);
        let result = body(self);
        self.here = here;
        (std::mem::replace(&mut self.now, outer), result)
    }
}

impl Activity {
    fn new(mode: Mode, frame: FrameId) -> Activity {
        Activity {
            mode,
            state: State::default(),
            code: Vec::new(),
            frame,
            junctions: Vec::new(),
            jumps: Jumps::default(),
            abandoned: State::default(),
            client: Client::default(),
            error: Var::local("raised", PYTHON.clone()),
            is_outermost: false,
            handling: Vec::new(),
            unfinished: BTreeSet::new(),
            may_stop: false,
            repeating: 0,
            effects: Effects::default(),
        }
    }
}

impl Mode {
    /// What such code leaves behind is read later, so doubts must travel with the values.
    fn runs_once(self) -> bool {
        matches!(self, Mode::Import | Mode::Construct)
    }
}

impl Effects {
    fn absorb(&mut self, other: &Effects) {
        self.stateful |= other.stateful;
        self.chooses |= other.chooses;
        self.doubt = self.doubt.or(other.doubt);
        self.mutated.extend(&other.mutated);
        self.replaced.extend(&other.replaced);
        self.changed.extend(&other.changed);
    }
}
