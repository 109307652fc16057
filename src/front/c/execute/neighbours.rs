//! A search in the interpreter that needs few calls, and so can afford long ones: one call that
//! returns, and each call that differs from it in one argument.

use super::search::{Callee, Step};
use crate::effects::Library;
use crate::front::Call;
use crate::front::c::interface::Observation;
use crate::interpret::{self, Machine, State, Stop, World};
use crate::ir::Value;

/// A history, and where it has led.
#[derive(Clone)]
pub struct Run {
    pub calls: Vec<Call>,
    pub outcome: Vec<Value>,
    pub is_exact: bool,
    state: State,
}

impl Run {
    fn fresh() -> Run {
        Run { calls: Vec::new(), outcome: Vec::new(), is_exact: true, state: State::default() }
    }
}

pub struct Neighbours<'a> {
    library: &'a Library,
    target: &'a Callee<'a>,
    /// The interpreter steps that are left.
    fuel: u64,
    /// How many neighbours to try, beside those with a null or a variable's first value.
    plain_values: usize,
    /// Why calls had no outcome.
    pub stops: Vec<Stop>,
}

impl<'a> Neighbours<'a> {
    pub fn quick(library: &'a Library, target: &'a Callee<'a>) -> Neighbours<'a> {
        Neighbours { library, target, fuel: 300_000, plain_values: 40, stops: Vec::new() }
    }

    pub fn long(library: &'a Library, target: &'a Callee<'a>) -> Neighbours<'a> {
        Neighbours { fuel: 24_000_000, plain_values: 3, ..Neighbours::quick(library, target) }
    }

    /// Whether the plainest call needs more steps than there are.
    pub fn is_exhausted(&mut self) -> bool {
        self.after(&Run::fresh(), &self.target.even(0, 0));
        matches!(self.stops.last(), Some(Stop::Exhausted))
    }

    /// Two runs that end in the same call and differ in one of `observations`.
    pub fn search(&mut self, observations: &[Observation]) -> Option<[Run; 2]> {
        let fresh = Run::fresh();
        let mut starts = (0..4).map(|position| self.target.even(0, position));
        let (start, first) =
            starts.find_map(|step| self.after(&fresh, &step).map(|run| (step, run)))?;
        let differs = |[a, b]: &[Run; 2]| {
            observations.iter().any(|it| it.shown(&a.outcome) != it.shown(&b.outcome))
        };
        for other in self.others(&start) {
            let Some(alone) = self.after(&fresh, &other) else { continue };
            let second = self.after(&first, &other).map(|second| [alone.clone(), second]);
            let reversed = |this: &mut Self| Some([first.clone(), this.after(&alone, &start)?]);
            if let Some(found) = second.filter(differs).or_else(|| reversed(self).filter(differs)) {
                return Some(found);
            }
        }
        None
    }

    /// The values that the library's variables start with come first.
    fn others(&self, start: &Step) -> Vec<Step> {
        let (target, parameters) = (self.target, 0..self.target.pools.len());
        let sentinels = parameters
            .clone()
            .flat_map(|it| target.sentinels[it].iter().map(move |&choice| (it, Some(choice))));
        let nulls = parameters
            .clone()
            .filter(|&it| target.entry.parameters[it].null.is_some())
            .map(|it| (it, None));
        let plain = (0..=self.plain_values).flat_map(|choice| {
            let has_choice = move |&it: &usize| choice < target.pools[it].len();
            parameters.clone().filter(has_choice).map(move |it| (it, Some(choice)))
        });
        let plain =
            plain.filter(|&(it, choice)| start.choices[it] != choice).take(self.plain_values);
        let steps = nulls.chain(sentinels).chain(plain).map(|(parameter, choice)| {
            let mut step = start.clone();
            step.choices[parameter] = choice;
            step
        });
        steps.filter(|step| step != start).collect()
    }

    fn after(&mut self, before: &Run, step: &Step) -> Option<Run> {
        let (world, mut run, call) = (World::default(), before.clone(), self.target.call(step));
        // A call that never ends leaves half for the others.
        let allowed = Some(self.fuel / 2).filter(|&fuel| fuel > 0)?;
        let mut machine = Machine::new(self.library, &world, &mut run.state, allowed);
        machine.makes_up_nan = true;
        let outcome = machine.run(&interpret::Step::new(call.clone()));
        self.fuel -= allowed - machine.fuel;

        run.is_exact &= machine.exact;
        run.outcome = outcome.map_err(|stop| self.stops.push(stop)).ok()?;
        run.calls.push(call);
        Some(run)
    }
}
