//! Concrete search: runs many histories, and keeps each outcome of the target under its inputs until
//! one contradicts another.

use std::collections::hash_map::Entry;
use std::ops::ControlFlow;
use std::rc::Rc;

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Pair, Refuter};
use crate::front::Call;
use crate::interpret::{Machine, Pool, State, Step, Stop, World, arbitrary};
use crate::ir::{ProcId, Value};

/// Each call costs at least this much, so that the search ends even if every call is refused at once.
const CALL_FUEL: u64 = 20;
const CALLS_PER_PROCEDURE: usize = 40;
/// Long enough to fill the usual capacities, up to 256.
const LONG_WALK: usize = 300;
/// How many of the rare calls are tried beside each other call.
const RARE_COMPANIONS: usize = 4;

/// A state, and the calls that led to it, the latest first.
#[derive(Clone, Default)]
struct Reached {
    state: State,
    history: Option<Rc<Link>>,
}

struct Link(Step, Option<Rc<Link>>);

struct Explorer<'r, 'a> {
    refuter: &'r Refuter<'a>,
    world: World,
    pool: &'r Pool,
    fuel: u64,
    fuel_per_call: u64,
    too_costly: FxHashSet<Call>,
    random: Rng,
    outcomes: FxHashMap<(Call, Vec<Value>), (Vec<Value>, Reached)>,
}

/// `Break(None)` when the fuel is spent.
type Progress<T = ()> = ControlFlow<Option<[Vec<Step>; 2]>, T>;

impl Refuter<'_> {
    pub(super) fn explore(&self, world: World, pool: &Pool, fuel: u64) -> Option<Pair> {
        let mut explorer = Explorer::new(self, world, pool, fuel);
        // The first call may build a table. Calls that take much longer would starve the search.
        let first = explorer.likely_steps(self.target).swap_remove(0);
        let _ = explorer.step(&Reached::default(), &first);
        explorer.fuel_per_call = (2 * (fuel - explorer.fuel)).clamp(fuel / 60, fuel / 3);
        let strategies = [Explorer::all_pairs, Explorer::short_walks, Explorer::long_walks];
        let histories = strategies.iter().find_map(|strategy| {
            explorer.fuel = fuel / strategies.len() as u64;
            strategy(&mut explorer).break_value().flatten()
        })?;
        Some(Pair { world: explorer.world, histories })
    }
}

impl Refuter<'_> {
    /// For faults that show only at one argument, or only after long loops. `rare` calls come first.
    pub(super) fn explore_patiently(&self, rare: Vec<Step>, fuel: u64) -> Option<Pair> {
        let mut explorer = Explorer::new(self, World::default(), &self.pool, fuel);
        explorer.fuel_per_call = fuel / 20;
        let histories = explorer.repeats(rare).break_value().flatten().or_else(|| {
            explorer.fuel = fuel / 2;
            explorer.each_number_twice().break_value().flatten()
        })?;
        Some(Pair { world: explorer.world, histories })
    }
}

impl<'r, 'a> Explorer<'r, 'a> {
    fn new(refuter: &'r Refuter<'a>, world: World, pool: &'r Pool, fuel: u64) -> Self {
        let (outcomes, too_costly) = Default::default();
        let (random, fuel_per_call) = (Rng::with_seed(fuel), fuel / 3);
        Explorer { refuter, world, pool, fuel, fuel_per_call, too_costly, random, outcomes }
    }

    /// Each call over and over, and on both sides of a call of each procedure.
    fn repeats(&mut self, rare: Vec<Step>) -> Progress {
        let (library, target) = (self.refuter.library, self.refuter.target);
        let mut others: IndexSet<Step> = rare.iter().take(RARE_COMPANIONS).cloned().collect();
        for &id in &self.refuter.entries {
            others.extend(self.likely_steps(id).into_iter().take(2));
        }
        let mut steps: IndexSet<Step> = rare.into_iter().collect();
        let parameters = &library.program[target].parameters;
        let most = parameters.iter().map(|it| self.pool.values(it.ty()).len()).max().unwrap_or(1);
        for rank in 0..most {
            steps.insert(self.step_with(target, &vec![rank; parameters.len()], 0));
            for position in 0..parameters.len() {
                let ranks: Vec<usize> =
                    (0..parameters.len()).map(|at| if at == position { rank } else { 0 }).collect();
                steps.insert(self.step_with(target, &ranks, 0));
            }
        }
        for step in &steps {
            self.in_a_row(step, &others)?;
        }
        for other in others.iter().filter(|other| other.call.procedure != target) {
            self.in_a_row(other, &steps)?;
        }
        for step in steps.iter().filter(|step| step.call.procedure == target) {
            let Some(warm) = self.step(&Reached::default(), step)? else { continue };
            for other in &others {
                for start in [&warm, &Reached::default()] {
                    if let Some(between) = self.step(start, other)? {
                        self.step(&between, step)?;
                    }
                }
            }
        }
        Progress::Continue(())
    }

    /// An argument may be rare only by what a loop or a recursion makes of it.
    fn each_number_twice(&mut self) -> Progress {
        for number in 0..LONG_WALK as u64 {
            let step = self.numbered(number);
            if let Some(warm) = self.step(&Reached::default(), &step)? {
                self.step(&warm, &step)?;
            }
        }
        Progress::Continue(())
    }

    /// A call of the target with all its arguments told apart by `number`.
    fn numbered(&self, number: u64) -> Step {
        let procedure = self.refuter.target;
        let parameters = self.refuter.library.program[procedure].parameters.iter();
        Step::new(Call {
            procedure,
            args: parameters.map(|it| arbitrary(it.ty(), number)).collect(),
        })
    }

    /// Repeats `step` for as long as it changes the state, and costs little.
    fn in_a_row(&mut self, step: &Step, probes: &IndexSet<Step>) -> Progress {
        let (refuter, mut reached, budget) = (self.refuter, Reached::default(), self.fuel);
        let chooses = refuter.library.effects(step.call.procedure).chooses;
        for count in 0..LONG_WALK as u64 {
            let step = Step { seed: if chooses { count } else { 0 }, ..step.clone() };
            let Some(next) = self.step(&reached, &step)? else { break };
            let is_settled =
                next.state == reached.state || budget - self.fuel > self.fuel_per_call / 2;
            reached = next;
            if is_settled && count >= if chooses { 3 } else { 1 } {
                break;
            }
        }
        for probe in probes.iter().filter(|probe| probe.call.procedure == refuter.target) {
            self.step(&Reached::default(), probe)?;
            self.step(&reached, probe)?;
        }
        Progress::Continue(())
    }

    /// Each call followed by each call of the target, the likeliest of both first.
    fn all_pairs(&mut self) -> Progress {
        let probes = self.likely_steps(self.refuter.target);
        let by_procedure: Vec<Vec<Step>> =
            self.refuter.entries.iter().map(|&id| self.likely_steps(id)).collect();
        let mut states = vec![Reached::default()];
        for rank in 0..CALLS_PER_PROCEDURE {
            if let Some(probe) = probes.get(rank) {
                for reached in states.clone() {
                    self.step(&reached, probe)?;
                }
            }
            for step in by_procedure.iter().filter_map(|steps| steps.get(rank)) {
                let Some(reached) = self.step(&Reached::default(), step)? else { continue };
                for probe in probes.iter().take(rank + 1) {
                    self.step(&reached, probe)?;
                }
                states.push(reached);
            }
        }
        Progress::Continue(())
    }

    /// Few values at a time, so that keys meet again.
    fn short_walks(&mut self) -> Progress {
        loop {
            let (reach, count) =
                (self.random.usize(3..=CALLS_PER_PROCEDURE), self.random.usize(2..=4));
            let ranks: Vec<usize> = (0..count).map(|_| self.random.usize(..reach)).collect();
            let length = self.random.usize(2..=7);
            let steps: Vec<Step> = (0..length).map(|_| self.random_step(&ranks)).collect();
            self.walk(&steps)?;
        }
    }

    /// For counters and capacities: one call over and over, then ever new arguments, then a mixture.
    fn long_walks(&mut self) -> Progress {
        let target = self.refuter.target;
        let first = self.likely_steps(target).swap_remove(0);
        self.walk(&(1..=LONG_WALK as u64).map(|number| self.numbered(number)).collect::<Vec<_>>())?;
        self.walk(&vec![first; LONG_WALK])?;
        loop {
            let ranks: Vec<usize> = (0..self.random.usize(3..12)).collect();
            let steps: Vec<Step> = (0..LONG_WALK / 10).map(|_| self.random_step(&ranks)).collect();
            self.walk(&steps)?;
        }
    }

    /// Beside the history runs one with the same settings that never fills the cache.
    fn walk(&mut self, steps: &[Step]) -> Progress {
        let target = self.refuter.target;
        let (mut warm, mut cold) = (Reached::default(), Reached::default());
        let mut probes: IndexSet<&Step> = IndexSet::new();
        for step in steps {
            let Some(next) = self.step(&warm, step)? else { continue };
            warm = next;
            let unwarmed = self.step(&cold, step)?;
            if step.call.procedure == target {
                probes.insert(step);
            } else if let Some(next) = unwarmed {
                cold = next;
            }
            for probe in IndexSet::<_>::from_iter(probes.first().into_iter().chain(probes.last())) {
                self.step(&warm, probe)?;
                if step.call.procedure != target {
                    self.step(&cold, probe)?;
                }
            }
        }
        Progress::Continue(())
    }

    /// `None` if the call has no outcome.
    fn step(&mut self, from: &Reached, step: &Step) -> Progress<Option<Reached>> {
        let Some(fuel) = self.fuel.checked_sub(CALL_FUEL) else { return Progress::Break(None) };
        if self.too_costly.contains(&step.call) {
            self.fuel = fuel;
            return Progress::Continue(None);
        }
        let allowed = fuel.min(self.fuel_per_call);
        let mut state = from.state.clone();
        let mut machine = Machine::new(self.refuter.library, &self.world, &mut state, allowed);
        let is_target = step.call.procedure == self.refuter.target;
        let inputs =
            machine.on_entry(&step.call, if is_target { &self.refuter.inputs } else { &[] });
        let outcome = machine.run(step);
        self.fuel = fuel - (allowed - machine.fuel);
        if allowed == self.fuel_per_call && matches!(outcome, Err(Stop::Exhausted)) {
            self.too_costly.insert(step.call.clone());
        }
        let (Ok(inputs), Ok(outcome)) = (inputs, outcome) else { return Progress::Continue(None) };

        let history = Some(Rc::new(Link(step.clone(), from.history.clone())));
        if is_target {
            let only_history = Reached { state: State::default(), history: history.clone() };
            match self.outcomes.entry((step.call.clone(), inputs)) {
                Entry::Vacant(unseen) => drop(unseen.insert((outcome, only_history))),
                Entry::Occupied(seen) if seen.get().0 == outcome => {}
                Entry::Occupied(seen) => {
                    return Progress::Break(Some([seen.get().1.steps(), only_history.steps()]));
                }
            }
        }
        Progress::Continue(Some(Reached { state, history }))
    }

    fn likely_steps(&mut self, id: ProcId) -> Vec<Step> {
        let arity = self.refuter.library.program[id].parameters.len();
        let mut steps = IndexSet::from([self.step_with(id, &vec![0; arity], 0)]);
        for attempt in 0..4 * CALLS_PER_PROCEDURE {
            let seed =
                if self.refuter.library.effects(id).chooses { attempt as u64 % 3 } else { 0 };
            let ranks: Vec<usize> = match arity {
                1 if seed == 0 => vec![steps.len()],
                _ => (0..arity).map(|_| self.random.usize(..2 + attempt / 6)).collect(),
            };
            steps.insert(self.step_with(id, &ranks, seed));
        }
        steps.into_iter().take(CALLS_PER_PROCEDURE).collect()
    }

    fn random_step(&mut self, ranks: &[usize]) -> Step {
        let (library, entries) = (self.refuter.library, &self.refuter.entries);
        let id = if self.random.u8(..3) == 0 {
            self.refuter.target
        } else {
            entries[self.random.usize(..entries.len())]
        };
        let chosen: Vec<usize> = library.program[id]
            .parameters
            .iter()
            .map(|_| ranks[self.random.usize(..ranks.len())])
            .collect();
        let seed = if library.effects(id).chooses { self.random.u64(..8) } else { 0 };
        self.step_with(id, &chosen, seed)
    }

    /// A call whose arguments have these ranks in the pool.
    fn step_with(&self, id: ProcId, ranks: &[usize], seed: u64) -> Step {
        let mut args = Vec::new();
        for (parameter, rank) in self.refuter.library.program[id].parameters.iter().zip(ranks) {
            let values = self.pool.values(parameter.ty());
            args.push(values[rank % values.len()].clone());
        }
        Step { seed, ..Step::new(Call { procedure: id, args }) }
    }
}

impl Reached {
    fn steps(&self) -> Vec<Step> {
        let links = std::iter::successors(self.history.as_deref(), |link| link.1.as_deref());
        let mut steps: Vec<Step> = links.map(|link| link.0.clone()).collect();
        steps.reverse();
        steps
    }
}
