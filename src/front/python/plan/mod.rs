//! What one target's model must contain, read off the summary: which state it reads, what can
//! change that state, and what a proof would rest on.
//!
//! Whatever the target reads and nothing changes is a constant, and stays out of the model.

mod concerns;
mod copies;
mod effects;
mod equality;
mod footprint;
mod imports;
mod keys;
mod order;
mod outcome;
mod ownership;
mod patches;
mod print;
mod provenance;
mod records;
mod roots;
mod sharing;
mod slots;
mod standing;
mod start;
mod strays;
mod unresolved;
mod unseen;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Instant;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use self::concerns::{Concerns, Shared};
pub use self::effects::{Effects, SlotSet};
use self::footprint::{Footprint, MAX_UNRESOLVED_BODIES};
pub use self::roots::{Meddling, Root};
pub use self::slots::{Kind, Slot, SlotId, Table};
pub use self::start::Start;
use super::cause::Cause;
use super::code::{OpId, OpKind};
use super::summary::*;
use super::syntax::{Definition, Name};
use crate::source::Span;

const MAX_DOUBTFUL_READS: usize = 400;
const MAX_SLICED_READS: usize = 40;
const MAX_DOUBTFUL_ROOTS: usize = 8;

type Set<T> = IndexSet<T, FxBuildHasher>;
pub type Map<K, V> = IndexMap<K, V, FxBuildHasher>;

pub struct Plan<'a> {
    pub s: &'a Summary,
    pub module: ModuleId,
    pub definition: &'a Definition,
    pub driver: BodyId,
    pub span: Span,
    pub concerns: Concerns,
    pub slots: Vec<Slot>,
    /// The ways in which the slots change. The first is the target.
    pub roots: Vec<Root>,
    /// What comparing two of the target's results involves.
    pub outcome: Effects,
    /// The definitions that an `other-cache` condition takes to be pure.
    pub other_caches: Set<(ModuleId, usize)>,
    /// If not, it has only its concerns.
    pub is_complete: bool,
    deadline: Instant,
    is_strict: bool,
    has_strays: Cell<bool>,
    first_stray: Option<At>,
    footprint: Footprint,
    records: records::Records,
    by_place: FxHashMap<Place, SlotId>,
    /// For a place, the slot for the contents of the containers that it alone holds.
    owned: FxHashMap<Place, SlotId>,
    /// The instances whose fields are slots, their containers, and all that holds them.
    carriers: FxHashSet<ObjectId>,
    effects: FxHashMap<BodyId, Effects>,
    changes: RefCell<FxHashMap<Place, Rc<standing::Changes>>>,
    editors: RefCell<FxHashMap<ObjectId, Rc<FixedBitSet>>>,
    new_objects: RefCell<FxHashMap<Ref, Vec<ObjectId>>>,
    /// For a body, the operations of imports that lead to it other than as a client could.
    import_roots: RefCell<FxHashMap<BodyId, Rc<[At]>>>,
}

impl<'a> Plan<'a> {
    pub fn of(
        s: &'a Summary,
        driver: BodyId,
        definition: &'a Definition,
        is_strict: bool,
        deadline: Instant,
    ) -> Plan<'a> {
        let module = s[driver].module;
        let mut plan = Plan {
            s,
            module,
            definition,
            driver,
            span: s.source(module).span(definition.range),
            concerns: Concerns::default(),
            slots: Vec::new(),
            roots: Vec::new(),
            outcome: Effects::default(),
            other_caches: Set::default(),
            is_complete: false,
            deadline,
            is_strict,
            has_strays: Cell::new(false),
            first_stray: None,
            footprint: Footprint::default(),
            records: records::Records::default(),
            by_place: FxHashMap::default(),
            owned: FxHashMap::default(),
            carriers: FxHashSet::default(),
            effects: FxHashMap::default(),
            changes: RefCell::default(),
            editors: RefCell::default(),
            new_objects: RefCell::default(),
            import_roots: RefCell::default(),
        };
        plan.is_complete = plan.complete().is_some();
        plan
    }

    /// `None` if it stops early, with a doubt that says why.
    fn complete(&mut self) -> Option<()> {
        if self.s.is_cut_short {
            let message = format!("too much code bears on `{}`", self.definition.name);
            self.doubt(Cause::TooLarge, At(self.driver, OpId(0)), message);
        }
        self.explore(self.driver);
        let compared = self.explore_outcome();
        self.leave_out_other_keys();
        if self.s.is_slice && self.footprint.reads.len() > MAX_DOUBTFUL_READS {
            let message = format!("obspure cannot tell what `{}` reads", self.definition.name);
            self.doubt(Cause::Unresolved, At(self.driver, OpId(0)), message);
        }
        let is_large = self.s.is_slice || self.footprint.bodies.len() >= MAX_UNRESOLVED_BODIES;
        (!self.is_unresolved() || !is_large).then_some(())?;

        self.check_that_it_runs();
        self.check_patches();
        self.check_unseen_caches();
        self.check_unseen_fields();
        self.check_blurred_places();
        self.check_sharing()?;
        self.check_sourceless_arithmetic();
        // What a slice leaves out would make any fault a guess.
        (!self.s.is_slice || !self.is_blurred_by_size()).then_some(())?;
        // With no proof to be had, a large model is not worth searching for a fault.
        let most = if self.s.is_slice { MAX_SLICED_READS } else { MAX_DOUBTFUL_READS };
        (self.concerns.doubt.is_none() || self.footprint.reads.len() <= most).then_some(())?;
        self.find_slots()?;
        self.find_memo_slots();
        self.check_identities();
        self.check_provenance()?;
        (!self.is_unresolved() || !is_large).then_some(())?;
        let late_editors = self.check_order()?;
        self.find_roots(late_editors);
        // With so many ways to change the state, most are guesses, and so would a fault be.
        (self.concerns.doubt.is_none()
            || !self.s.is_slice
            || self.roots.len() <= MAX_DOUBTFUL_ROOTS)
            .then_some(())?;
        self.check_calls_of_writers()?;
        self.check_inner_imports();
        self.find_effects();
        self.outcome = self.effects_of_facts(compared);
        self.list_assumptions();
        Some(())
    }

    fn is_unresolved(&self) -> bool {
        matches!(self.concerns.doubt, Some((Cause::Unresolved, _)))
    }

    pub fn is_blurred_by_size(&self) -> bool {
        matches!(self.concerns.doubt, Some((Cause::Unresolved | Cause::TooLarge, _)))
    }

    fn has_time(&mut self) -> Option<()> {
        let is_late = Instant::now() > self.deadline;
        if is_late {
            let message = format!("time ran out while reading `{}`", self.definition.name);
            self.doubt(Cause::Timeout, At(self.driver, OpId(0)), message);
        }
        (!is_late).then_some(())
    }

    pub fn span_of(&self, at: At) -> Span {
        self.s.span(at).unwrap_or_else(|| self.span.clone())
    }

    /// The source of an operation, cut short.
    pub fn excerpt(&self, at: At) -> String {
        const MAX_CHARACTERS: usize = 48;
        let span = self.span_of(at);
        let text = span.source().text().get(span.bytes()).unwrap_or_default();
        let line = text.lines().next().unwrap_or_default();
        let kept: String = line.chars().take(MAX_CHARACTERS).collect();
        if kept.len() < text.len() { format!("{kept}...") } else { kept }
    }

    pub fn slot_of(&self, place: Place) -> Option<SlotId> {
        self.by_place.get(&place).copied()
    }

    pub fn contents_owned_by(&self, place: Place) -> Option<SlotId> {
        self.owned.get(&place).copied()
    }

    /// Whether a slot with a cell for each instance can be reached through the object.
    pub fn is_carrier(&self, object: ObjectId) -> bool {
        self.carriers.contains(&object)
    }

    /// Whether a proof would be one with no conditions.
    pub fn is_clear(&self) -> bool {
        self.concerns.doubt.is_none()
            && self.concerns.conditions.is_empty()
            && !self.has_strays.get()
    }

    /// Whether this plan, from a focused driver, promises more than that from the ordinary one.
    pub fn is_better_than(&self, ordinary: &Plan) -> bool {
        // What the library's own calls put in a table needs the conditions that they rest on.
        let has_table = self.slots.iter().any(|slot| slot.is_cache && slot.kind != Kind::Value);
        match (&self.concerns.doubt, &ordinary.concerns.doubt) {
            (None, None) => {
                let count = |plan: &Plan| {
                    plan.concerns.conditions.len() + usize::from(plan.has_strays.get())
                };
                let has_others = self
                    .roots
                    .iter()
                    .any(|it| matches!(it, Root::Driver(body) if self.s[*body].focus.is_none()));
                !(has_table && has_others)
                    && count(self)
                        < count(ordinary)
                            + usize::from(ordinary.values().any(|it| it == Ref::STRAY))
            }
            (None, Some(_)) => ordinary.concerns.shared.is_none(),
            // A fault that is in plain sight is worth more than a guess.
            (Some(_), _) => {
                self.concerns.shared.as_ref().is_some_and(|it| it.through == self.driver)
                    && ordinary.concerns.shared.is_none()
                    && ordinary.concerns.doubt.is_some()
            }
        }
    }

    /// The bodies that the target can run.
    pub fn bodies(&self) -> impl Iterator<Item = BodyId> {
        self.footprint.bodies.iter().copied()
    }

    fn name(&self, place: Place) -> String {
        self.s.place_name(place, self.module)
    }

    fn doubt(&mut self, cause: Cause, at: At, message: String) {
        let reason = cause.because(message, &self.span_of(at));
        self.concerns.add_doubt(cause, reason);
    }

    /// A model in which the function's own code never runs would prove nothing of it.
    fn check_that_it_runs(&mut self) {
        let (s, at, definition) = (self.s, At(self.driver, OpId(0)), self.definition);
        let name = &definition.name;
        let is_own = |body: BodyId| {
            let code = s[body].code.as_ref().filter(|_| s[body].module == self.module);
            code.is_some_and(|code| Some(code.scope) == self.definition.scope)
        };
        let mut facts = self.bodies().flat_map(|body| &s[body].facts).map(|it| it.1);
        let runs = match self.definition.scope {
            Some(_) => facts.any(|fact| match fact {
                Fact::Calls(body) | Fact::Starts(body) => is_own(body),
                other => matches!(other, Fact::Trusts(_)),
            }),
            None => facts.any(|fact| !matches!(fact, Fact::Reads(..))),
        };
        drop(facts);
        if !runs {
            self.doubt(
                Cause::NeverRuns,
                at,
                format!("obspure cannot tell what using `{name}` runs"),
            );
        }
        if let Some(file) = s.unreadable.first() {
            let file = file.file_name().unwrap_or_default().to_string_lossy();
            let message = format!(
                "`{file}` is part of the package and cannot be read, so it may change anything"
            );
            self.doubt(Cause::Unreadable, at, message);
        }
    }
}
