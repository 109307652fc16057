//! Looks for two histories that disagree. Whatever suggests them, the interpreter decides.

mod blame;
mod concrete;
mod rare;
mod replay;
mod shrink;
mod symbolic;
mod unroll;

use crate::effects::Library;
use crate::front::{Call, Counterexample};
use crate::interpret::{Pool, Step, World};
use crate::ir::{Expr, Global, ProcId};
use crate::prove::Prover;
use crate::smt::Interruption;

/// Interpreter steps for a first search, which finds most faults, and for a second.
const QUICK_FUEL: u64 = 30_000;
const THOROUGH_FUEL: u64 = 400_000;
/// For the last search, whose calls may be long.
const PATIENT_FUEL: u64 = 1_200_000;
/// How many of the symbolic search's bounds are cheap.
const SHALLOW: usize = 2;

pub struct Refuter<'a> {
    library: &'a Library,
    target: ProcId,
    /// The procedures that can change what the target sees, and the target.
    entries: Vec<ProcId>,
    settings: Vec<&'a Global>,
    /// What must be equal at the last call of both histories.
    inputs: Vec<Expr>,
    pool: Pool,
}

/// Two histories in one world that may disagree.
#[derive(Clone)]
struct Pair {
    world: World,
    histories: [Vec<Step>; 2],
}

pub type Search = Result<Option<Counterexample>, Interruption>;

impl<'a> Refuter<'a> {
    pub fn new(library: &'a Library, target: ProcId) -> Refuter<'a> {
        let (_, mut entries) = library.cone(&library.influences(target));
        entries.insert(target);
        let entries: Vec<ProcId> = entries.into_iter().collect();
        let settings = library.settings(target);
        let (inputs, pool) = (library.inputs(target, &settings), Pool::new(library, &entries));
        Refuter { library, target, entries, settings, inputs, pool }
    }

    /// Histories on small values and the program's own constants.
    pub fn by_running(&self, prover: &mut Prover, is_thorough: bool) -> Search {
        match self.concretely(&self.pool, QUICK_FUEL, prover)? {
            None if is_thorough => self.concretely(&self.pool, THOROUGH_FUEL, prover),
            found => Ok(found),
        }
    }

    /// Histories that a front end suggests.
    pub fn replay(&self, histories: [Vec<Call>; 2], prover: &mut Prover) -> Search {
        let histories = histories.map(|calls| calls.into_iter().map(Step::new).collect());
        self.confirm(Pair { world: World::default(), histories }, prover)
    }

    /// The symbolic search's shortest histories.
    pub fn by_solving_briefly(&self, prover: &mut Prover) -> Search {
        for &bounds in &symbolic::DEEPENING[..SHALLOW] {
            if let Some(pair) = self.solve(bounds, prover)?
                && let Some(found) = self.confirm(pair, prover)?
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Symbolic search, by deepening, and then more runs with the values that it suggested.
    pub fn by_solving(&self, prover: &mut Prover) -> Search {
        let mut suggested = None;
        for bounds in symbolic::DEEPENING {
            let Some(pair) = self.solve(bounds, prover)? else { continue };
            let pool = suggested.get_or_insert_with(|| self.pool.clone());
            pair.histories.iter().flatten().for_each(|step| pool.prefer(&step.call, self.library));
            if let Some(found) = self.confirm(pair, prover)? {
                return Ok(Some(found));
            }
        }
        if let Some(pool) = suggested
            && let Some(found) = self.concretely(&pool, THOROUGH_FUEL / 2, prover)?
        {
            return Ok(Some(found));
        }
        let pair = self.explore_patiently(self.rare_calls(prover)?, PATIENT_FUEL);
        pair.map_or(Ok(None), |pair| self.confirm(pair, prover))
    }

    fn concretely(&self, pool: &Pool, fuel: u64, prover: &mut Prover) -> Search {
        let is_open = self.library.program.globals.iter().any(|global| global.initial.is_none());
        let seeds: &[u64] = if is_open { &[0, 1] } else { &[0] };
        for &seed in seeds {
            let world = World { seed, ..World::default() };
            if let Some(pair) = self.explore(world, pool, fuel / seeds.len() as u64)
                && let Some(found) = self.confirm(pair, prover)?
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Runs both histories, shrinks them, and checks that their world meets the assumptions.
    fn confirm(&self, pair: Pair, prover: &mut Prover) -> Search {
        let Some(runs) = self.disagreement(&pair, false) else { return Ok(None) };
        let shrunk = self.shrink(pair.clone(), runs.iter().all(|run| run.exact), prover.deadline);
        for pair in [shrunk, pair] {
            let Some(runs) = self.disagreement(&pair, true) else { continue };
            let facts = self.world_facts(&pair.world, &runs);
            let assumed = [facts.clone(), self.values_exist(&pair, &runs)].concat();
            if prover.start.allows(assumed, prover.solver, prover.deadline)? {
                return Ok(Some(self.describe(&pair, runs, &facts)));
            }
        }
        Ok(None)
    }
}
