//! The part of a large library that bears on one definition.
//!
//! Only the definition is analysed at first. Each round then finds the places that it depends on,
//! and wakes the code that may assign them or get at what they hold. What stays asleep is *the
//! rest*. When nothing more is woken, the rest is taken to do all that its names allow: a place
//! that it may assign holds a stray value, and an object that it may get at is lost.

mod deferred;
mod needs;
mod rest;
mod tracking;
mod users;
mod waking;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::needs::Needs;
use self::tracking::Tracking;
use super::Solver;
use crate::front::python::code::OpId;
use crate::front::python::program::Location;
use crate::front::python::program::uses::Uses;
use crate::front::python::summary::Extent;
use crate::front::python::summary::facts::{Exposure, Role};
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::Name;

type Set<T> = IndexSet<T, FxBuildHasher>;
type Map<K, V> = IndexMap<K, V, FxBuildHasher>;

/// The statements of a module are mostly definitions and tables, which cost little.
pub const TOP_LEVEL_DISCOUNT: usize = 8;

/// How much it matters to have a question settled. The most pressing come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// There is no proof without it.
    #[default]
    Essential,
    /// Without it, a proof has a condition.
    Guard,
    /// It bears on a value that the definition reads.
    Source,
    /// The callers of a function, without which its arguments are stray.
    Trace,
    /// The stores by computed names. They are all that is left in the way of a proof.
    Spare,
    /// Nothing is woken for it.
    Idle,
}

impl Urgency {
    /// How many operations a slice may have analysed, and still wake more for this.
    fn budget(self) -> usize {
        match self {
            Urgency::Essential => 16_000,
            Urgency::Guard | Urgency::Source => 10_000,
            Urgency::Trace | Urgency::Spare => 6_000,
            Urgency::Idle => 0,
        }
    }

    /// How many functions and statements one question may wake.
    fn breadth(self) -> usize {
        match self {
            Urgency::Essential => usize::MAX,
            Urgency::Guard => 60,
            Urgency::Source | Urgency::Trace | Urgency::Spare => 16,
            Urgency::Idle => 0,
        }
    }
}

#[derive(Default)]
pub struct Slice {
    /// The module and the index of the definition.
    centre: Option<(ModuleId, usize)>,
    /// Nothing is woken for a question that matters less.
    least_urgency: Urgency,
    /// Where the calls of the rest are made.
    pub rest: At,
    /// How many operations have been analysed.
    pub spent: usize,

    /// The functions whose every call is accounted for, by module and scope.
    pub woken: Map<(ModuleId, usize), Urgency>,
    /// Objects that are tracked for a reason that no later round may see again.
    seeds: Map<ObjectId, Urgency>,
    pub tracked: FxHashSet<ObjectId>,
    /// The bodies all of whose calls are followed.
    eager: FxHashSet<BodyId>,
    deferred: FxHashMap<BodyId, Vec<deferred::Call>>,
    pub dormant_drivers: Vec<BodyId>,
    /// The attributes that are read of values that have been lost.
    pub stray_reads: Set<(Name, At)>,
    /// The progress and the extent when the rest was last faced.
    faced_at: Option<([usize; 6], [usize; 2])>,
}

impl Solver<'_> {
    /// The library's files get the numbers that they have in the index.
    pub(super) fn start_slice(&mut self, uses: &Uses, extent: Extent) {
        self.s.is_slice = true;
        self.s.unreadable.clone_from(&uses.unreadable);
        for (file, imports) in uses.files.iter().zip(&uses.imports) {
            let id = self.module(Location::Source(file.file.clone()));
            self.s.modules[id.index()].is_member = true;
            self.s.imports.insert(id, imports.iter().map(|&it| ModuleId(it as u32)).collect());
        }
        self.slice.rest = At(self.new_body(Role::Client, ModuleId(0)), OpId(0));
        self.s.rest = Some(self.slice.rest.0);
        self.module_of(&uses.files[0]);
        if let Extent::Around { module, index, is_lean, .. } = extent {
            self.slice.least_urgency = if is_lean { Urgency::Source } else { Urgency::Spare };
            let id = self.module_of(module);
            self.slice.centre = Some((id, index));
            self.wake_definition(id, index);
            return;
        }
        for file in &uses.files {
            for (index, definition) in file.definitions().iter().enumerate() {
                if definition.may_be_wrapped && !file.shows_cache(index) {
                    let id = self.module_of(file);
                    self.wake_definition(id, index);
                }
            }
        }
    }

    pub(super) fn is_centre(&self, module: ModuleId, index: usize) -> bool {
        self.slice.centre == Some((module, index))
    }

    /// One round. Says whether it has found more to do.
    pub(super) fn grow_slice(&mut self) -> bool {
        let (Some(uses), Some((module, index))) = (self.uses, self.slice.centre) else {
            return false;
        };
        let Some(driver) = self.s.driver_of(module, index) else { return false };
        self.focus.current = None;
        self.s.build_indexes();
        let needs = Needs::of(self, uses, driver);
        self.slice.least_urgency = self.slice.least_urgency.min(needs.least_urgency);
        self.s.is_cut_short |= needs.is_cut_short;
        if self.s.is_cut_short {
            return false;
        }
        let tracking = Tracking::of(self, &needs);
        let has_new = !tracking.objects().all(|it| self.slice.tracked.contains(&it));
        self.slice.tracked.extend(tracking.objects());
        let before = self.progress();
        self.admit_instances(&needs);
        self.use_tracked(&needs, &tracking);
        self.wake_for(uses, &needs, &tracking);
        let is_quiet = !has_new && before == self.progress();
        if is_quiet && !self.s.is_cut_short {
            if self.seek_callers(&tracking) {
                return true;
            }
            // To face the rest again would only add the same edges again.
            let extent = Some((before, self.extent()));
            if std::mem::replace(&mut self.slice.faced_at, extent) == extent {
                return false;
            }
            self.face_the_rest(uses, &needs, &tracking);
        }
        has_new || before != self.progress()
    }

    /// Left to the rest, a woken function that nothing has called would be called at any time, with
    /// anything. Says whether there is one whose callers have not been sought.
    fn seek_callers(&mut self, tracking: &Tracking) -> bool {
        let s = &self.s;
        let unused = tracking.with_urgency().filter_map(|(object, known)| {
            let Object::Function(scope, definer) = s[object] else { return None };
            let (module, urgency) =
                (s[definer].module, self.woken_for(object).max(Urgency::Source));
            let is_unused = s[module].is_member && s.bodies_of(module, scope).next().is_none();
            (is_unused && urgency < known).then_some((object, urgency))
        });
        let unused: Vec<_> = unused.collect();
        self.slice.seeds.extend(unused.iter().copied());
        !unused.is_empty()
    }

    fn woken_for(&self, function: ObjectId) -> Urgency {
        let Object::Function(scope, definer) = self.s[function] else { return Urgency::Idle };
        self.slice.woken.get(&(self.s[definer].module, scope)).copied().unwrap_or(Urgency::Idle)
    }

    /// It changes whenever there is more to analyse, or to take into account.
    fn progress(&self) -> [usize; 6] {
        let Slice { spent, woken, seeds, eager, .. } = &self.slice;
        let pending = self.changed.len() + self.behind.len() + self.waiting.len();
        [*spent, woken.len(), seeds.len(), eager.len(), pending, self.rules.len()]
    }

    /// How much is known.
    fn extent(&self) -> [usize; 2] {
        let refs = self.s.nodes.iter().map(|it| it.refs.len());
        [refs.sum(), self.s.bodies.iter().map(|it| it.facts.len()).sum()]
    }

    /// The rest may hand a client any instance of a class that the definition is given, and one of
    /// any subclass of a class that other code is.
    fn admit_instances(&mut self, needs: &Needs) {
        let mut supplied: Vec<ClassId> = needs
            .supplied
            .iter()
            .filter_map(|&it| match self.s[it] {
                Object::Instance(class, _) | Object::Class(class) => Some(class),
                _ => None,
            })
            .collect();
        supplied.sort_unstable();
        let others = self
            .heirs_of(supplied.iter().copied())
            .into_iter()
            .filter(|it| supplied.binary_search(it).is_err());
        for class in self.heirs_of(needs.given.iter().copied()).into_iter().chain(others) {
            self.make(Object::Instance(class, Birth::Any));
            for instance in self.instances_of(class) {
                self.expose(Ref::new(instance, Age::Old), Exposure::Seen);
            }
        }
    }

    /// The classes, and those of their subclasses that have been woken.
    fn heirs_of(&self, classes: impl IntoIterator<Item = ClassId>) -> Set<ClassId> {
        classes.into_iter().flat_map(|it| self.s.classes_in(self.s[it].descendants)).collect()
    }

    /// Those of exactly this class, but for what focused bodies make.
    fn instances_of(&self, class: ClassId) -> Vec<ObjectId> {
        let singles = self.classes.singles.get(&class).into_iter().flatten();
        let births = singles.map(|&at| Birth::Single(at)).chain([Birth::Any]);
        births.filter_map(|birth| self.s.id_of(Object::Instance(class, birth))).collect()
    }
}
