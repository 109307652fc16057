//! The paper's semantics (Section 3): what the IR means, and the judge of every witness.

mod machine;
mod pool;
#[cfg(test)]
mod tests;
mod world;

pub use machine::{Access, Log, Machine, State, Step, Stop};
pub use pool::Pool;
pub use world::{World, arbitrary};

use crate::effects::Library;
use crate::front::Call;
use crate::ir::{ProcId, Value};
use crate::verdict::Reason;

/// The steps that `obspure run` allows one call.
const RUN_FUEL: u64 = 50_000_000;
const FIRST_CALL_FUEL: u64 = 2000;

/// The outcome of each call from a fresh start, up to the first that has none.
pub fn run_history(library: &Library, calls: &[Call]) -> Vec<Result<Vec<Value>, Reason>> {
    let world = World::default();
    let mut state = State::default();
    let mut outcomes = Vec::new();
    for call in calls {
        let mut machine = Machine::new(library, &world, &mut state, RUN_FUEL);
        let outcome = machine.run(&Step::new(call.clone()));
        let stopped = outcome.is_err();
        outcomes.push(outcome.map_err(|stop| match stop {
            Stop::Blocked(span) => Reason::new("no-outcome", "the program stops here", &span),
            Stop::Unspecified(span) => {
                Reason::new("no-outcome", "this value is not defined", &span)
            }
            Stop::Unmodelled(reason) => *reason,
            Stop::Exhausted => Reason::new(
                "no-outcome",
                "the call did not return within the limits on steps, depth and the size of numbers",
                &library.program[call.procedure].span,
            ),
        }));
        if stopped {
            break;
        }
    }
    outcomes
}

/// Whether one of a few short calls returns, each from a fresh start.
pub fn has_returned(library: &Library, procedure: ProcId) -> bool {
    [0, 1, 2].into_iter().any(|number| {
        let args =
            library.program[procedure].parameters.iter().map(|it| arbitrary(it.ty(), number));
        let step = Step::new(Call { procedure, args: args.collect() });
        let (world, mut state) = (World::default(), State::default());
        Machine::new(library, &world, &mut state, FIRST_CALL_FUEL).run(&step).is_ok()
    })
}
