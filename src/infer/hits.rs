//! The main source of candidates: for all arguments, if the hit test passes, then the cell holds what
//! a miss would have stored there.
//!
//! Quantifying over the arguments, not the keys, means that no key has to be inverted.

use indexmap::IndexSet;

use super::candidates::{Breadth, Candidates};
use super::view::{Test, View};
use crate::ir::{Expr, Op, Var};
use crate::prove::{Store, old};

const MAX_READS: usize = 24;
const MAX_SPELLED_OUT: usize = 60;

/// A store, and one test on its path taken as the miss.
pub struct Miss {
    pub hit: Expr,
    /// Whether the miss happens in a call that finds nothing cached.
    when_cold: Expr,
    /// What held before the hit test, and after it.
    pub before: Vec<Expr>,
    after: Vec<Expr>,
}

/// Takes each test of the cache on the way to a store as the miss, and its negation as the hit.
pub fn from_miss_paths(view: &View, breadth: Breadth, candidates: &mut Candidates) {
    let stores: Vec<(&Store, Vec<Miss>)> =
        view.stores().map(|store| (store, misses(view, store, breadth))).collect();
    let rewordings = if breadth == Breadth::Wide { rewordings(view) } else { Vec::new() };
    for (store, misses) in &stores {
        if view.is_chosen(&store.value)
            || is_count(view, store)
            || store.indexes.iter().any(|i| view.reads_cache(i))
        {
            continue;
        }
        let cell = view.cell(&store.global, &store.indexes);
        let holds_value = cell.equals(&stored_value(view, store, breadth));
        for miss in misses.iter().take_while(|_| view.has_time()) {
            let hit = [miss.before.clone(), vec![miss.hit.clone()]].concat();
            let alike =
                stores.iter().flat_map(|(_, misses)| misses).filter(|other| other.hit == miss.hit);
            let was_stored =
                Expr::any(alike.map(|other| Expr::all(other.after.clone())).collect::<Vec<_>>());
            let mut proposals = vec![
                (vec![miss.hit.clone()], holds_value.clone()),
                ([hit.clone(), miss.after.clone()].concat(), holds_value.clone()),
                (hit.clone(), was_stored.clone()),
            ];
            if miss.when_cold.as_const().is_none() {
                // Some entries are there from the start. They may be all that ends a recursion.
                let (seeded, unseeded) =
                    (miss.when_cold.not(), [hit.clone(), vec![miss.when_cold.clone()]].concat());
                let seeded = [miss.before.clone(), vec![seeded]].concat();
                proposals
                    .push(([unseeded.clone(), miss.after.clone()].concat(), holds_value.clone()));
                proposals.push((unseeded, was_stored));
                proposals.push((seeded.clone(), miss.hit.clone()));
                proposals.push((seeded, cell.equals(&view.cold_cell(&cell))));
            }
            if view.reads(&store.value, &store.global) {
                proposals.push((vec![miss.hit.not()], cell.equals(&view.cold_cell(&cell))));
            }
            for (premises, conclusion) in proposals {
                candidates.add(&premises, &conclusion);
                for reword in &rewordings {
                    candidates.add(
                        &premises.iter().map(|p| reword.apply(p)).collect::<Vec<_>>(),
                        &reword.apply(&conclusion),
                    );
                }
            }
            if breadth == Breadth::Wide {
                let before = Expr::all(miss.before.clone());
                candidates.add_at_exit(view, &before.implies(&miss.hit));
                if !miss.hit.mentions(|var| !var.is_global()) {
                    candidates.add_at_exit(view, &old(&miss.hit).implies(&miss.hit));
                }
                candidates.add_at_exit(
                    view,
                    &before.and(&Expr::all(miss.after.clone())).implies(&holds_value),
                );
            }
        }
    }
}

/// A large computation is first tried under the procedure's own name: that is easier to read, and
/// spares the solver from comparing two copies of it.
fn stored_value(view: &View, store: &Store, breadth: Breadth) -> Expr {
    let value = view.cold(&store.value);
    if breadth == Breadth::Wide || Expr::nodes([&value]).len() <= MAX_SPELLED_OUT {
        return value;
    }
    view.result().filter(|result| result.ty() == value.ty()).unwrap_or(value)
}

pub fn misses(view: &View, store: &Store, breadth: Breadth) -> Vec<Miss> {
    let tests = view.tests(&store.path);
    let colds = |tests: &[Test]| {
        tests
            .iter()
            .map(|test| test.cold.clone())
            .filter(|cold| !cold.is_false())
            .collect::<Vec<_>>()
    };
    let miss = |(position, test): (usize, &Test)| Miss {
        hit: test.current.not(),
        when_cold: test.cold.clone(),
        before: [view.preconditions(&store.path), colds(&tests[..position])].concat(),
        after: colds(&tests[position + 1..]),
    };
    // The miss of an outer cache says little about an inner one.
    let innermost = tests.iter().rposition(|test| test.reads_cache);
    let companions = view.stores().filter(|other| other.path.continues(&store.path));
    let is_about_store = |test: &Test| {
        companions.clone().any(|other| test.current.mentions(|var| *var == other.global))
    };
    let is_likely = |position, test| {
        breadth == Breadth::Wide || Some(position) == innermost || is_about_store(test)
    };
    tests
        .iter()
        .enumerate()
        .filter(|&(position, test)| test.reads_cache && is_likely(position, test))
        .map(miss)
        .collect()
}

/// Whether the store adds to its own cell.
pub fn is_count(view: &View, store: &Store) -> bool {
    matches!(store.value.op(), Op::Add | Op::Sub)
        && view.current(&store.value.args()[0]) == view.cell(&store.global, &store.indexes)
}

/// An entry that outlives a change of settings is right for the settings that it was made under.
struct Rewording(Vec<(Expr, Expr)>);

impl Rewording {
    fn apply(&self, term: &Expr) -> Expr {
        term.rewrite(|node, _| {
            self.0.iter().find(|(from, _)| from == node).map(|(_, to)| to.clone())
        })
    }
}

/// Those settings are either remembered in a cell, or part of the key.
fn rewordings(view: &View) -> Vec<Rewording> {
    let settings = &view.encoding.plan.policy.settings;
    let is_setting = |term: &Expr| {
        term.as_cell().0.as_var().is_some_and(|var| settings.iter().any(|s| s.var == *var))
    };
    let remembered = view
        .stores()
        .map(|store| (view.current(&store.value), view.cell(&store.global, &store.indexes)));
    let remembered: Vec<(Expr, Expr)> = remembered.filter(|(value, _)| is_setting(value)).collect();

    let keys: Vec<Expr> = view
        .stores()
        .flat_map(|store| [&store.indexes[..], std::slice::from_ref(&store.value)].concat())
        .map(|term| view.current(&term))
        .collect();
    let in_key = Expr::nodes(&keys)
        .into_iter()
        .filter(|node| is_setting(node) && node.ty().as_map().is_none());
    let any_value =
        |term: &Expr| Var::local(term.as_cell().0.to_string(), term.ty().clone()).expr();
    let in_key: Vec<(Expr, Expr)> = in_key.map(|term| (term.clone(), any_value(term))).collect();
    [remembered, in_key].into_iter().filter(|pairs| !pairs.is_empty()).map(Rewording).collect()
}

/// Starts from the other end: a cell that is read after a test of the cache holds some stored value.
/// This finds entries that get their values by being copied.
pub fn from_hit_paths(view: &View, candidates: &mut Candidates) {
    let computed =
        view.stores().filter(|store| !view.is_chosen(&store.value) && !is_count(view, store));
    let computed: Vec<&Store> = computed
        .filter(|store| {
            view.current(&store.value).as_cell().0.as_var().is_none_or(|var| !var.is_global())
        })
        .collect();
    let mut seen = IndexSet::new();
    for read in view.trace.notes.reads.iter().take_while(|_| view.has_time()) {
        let cell = view.cell(&read.global, &read.indexes);
        let (tests, arguments): (Vec<Test>, Vec<Test>) =
            view.tests(&read.path).into_iter().partition(|test| test.reads_cache);
        let is_written = view.stores().any(|store| store.global == read.global);
        if tests.is_empty()
            || !is_written
            || seen.len() >= MAX_READS
            || !seen.insert((cell.clone(), read.path.formula()))
        {
            continue;
        }
        let mut known = view.preconditions(&read.path);
        known.extend(arguments.iter().map(|test| test.current.clone()));
        known.extend(super::loops::constant_starts(view, &cell));
        let positive = tests.iter().rev().take_while(|test| !test.cold.is_true()).count().max(1);
        for count in IndexSet::from([positive, tests.len()]) {
            let hit = tests[tests.len() - count..].iter().map(|test| test.current.clone());
            let hit: Vec<Expr> = known.iter().cloned().chain(hit).collect();
            for store in computed
                .iter()
                .filter(|store| store.value.ty() == cell.ty() && store.value.as_const().is_none())
            {
                let was_stored = view
                    .tests(&store.path)
                    .into_iter()
                    .filter(|test| !test.reads_cache)
                    .map(|test| test.current);
                let was_stored = Expr::all(was_stored.collect::<Vec<_>>());
                candidates.add(
                    &[hit.clone(), vec![was_stored.clone()]].concat(),
                    &cell.equals(&view.cold(&store.value)),
                );
                candidates.add(&hit, &was_stored);
            }
        }
    }
    if let Some(outcome) =
        view.trace.notes.outcome.as_ref().filter(|outcome| !view.is_chosen(outcome))
    {
        let preconditions = view.preconditions(&Default::default());
        candidates.add(&preconditions, &view.current(outcome).equals(&view.cold(outcome)));
    }
}
