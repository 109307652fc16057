//! The same search in the interpreter, which runs none of the checked code.

use std::cell::Cell;

use super::search::{Callee, Outcome, Runner, Step};
use crate::effects::Library;
use crate::front::c::interface::Observation;
use crate::interpret::{self, Machine, State, World};

/// Interpreter steps for the whole search, and for one call.
const FUEL: u64 = 400_000;
const CALL_FUEL: u64 = 4_000;
/// What a call costs beside its steps.
const OVERHEAD: u64 = 40;

pub struct Interpreter<'a> {
    library: &'a Library,
    callees: &'a [Callee<'a>],
    observations: &'a [Observation],
    fuel: Cell<u64>,
}

impl<'a> Interpreter<'a> {
    pub fn new(
        library: &'a Library,
        callees: &'a [Callee<'a>],
        observations: &'a [Observation],
    ) -> Interpreter<'a> {
        Interpreter { library, callees, observations, fuel: Cell::new(FUEL) }
    }
}

impl Runner for Interpreter<'_> {
    /// Once the fuel is spent, the search only finishes what it has found.
    fn run(&self, histories: &[Vec<Step>]) -> Option<Vec<Vec<Outcome>>> {
        let world = World::default();
        let run = |history: &Vec<Step>| {
            let mut state = State::default();
            let outcomes = history.iter().map_while(|step| {
                let mut machine = Machine::new(self.library, &world, &mut state, CALL_FUEL);
                let results =
                    machine.run(&interpret::Step::new(self.callees[step.callee].call(step)));
                self.fuel.set(self.fuel.get().saturating_sub(CALL_FUEL - machine.fuel + OVERHEAD));
                let (results, seen) =
                    (results.ok()?, if step.callee == 0 { self.observations } else { &[] });
                Some(
                    seen.iter()
                        .map(|observation| observation.shown(&results).unwrap_or_default())
                        .collect(),
                )
            });
            outcomes.collect()
        };
        Some(histories.iter().map(run).collect())
    }

    fn is_tired(&self) -> bool {
        self.fuel.get() == 0
    }
}
