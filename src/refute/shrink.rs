//! Makes a witness as short, and its numbers as small, as it can be while it still disagrees.

use std::time::Instant;

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::Signed;

use super::{Pair, Refuter};
use crate::interpret::Step;
use crate::ir::Value;

/// The interpreter steps, and the attempts, that shrinking may take.
const FUEL: u64 = 5_000_000;
const MAX_ATTEMPTS: usize = 1500;

impl Refuter<'_> {
    pub(super) fn shrink(&self, mut pair: Pair, keep_exact: bool, deadline: Instant) -> Pair {
        self.list_choices(&mut pair);
        let mut spent = 0;
        let mut attempts = 0;
        let mut cost = self.cost(&pair, keep_exact).unwrap_or(0);
        'smaller: loop {
            for histories in variants(&pair.histories) {
                attempts += 1;
                spent += cost;
                if spent > FUEL || attempts > MAX_ATTEMPTS || Instant::now() >= deadline {
                    break 'smaller;
                }
                let before = std::mem::replace(&mut pair.histories, histories);
                if let Some(smaller) = self.cost(&pair, keep_exact) {
                    cost = smaller;
                    continue 'smaller;
                }
                pair.histories = before;
            }
            break;
        }
        pair.histories.sort_by_key(Vec::len);
        pair
    }

    fn cost(&self, pair: &Pair, keep_exact: bool) -> Option<u64> {
        let runs = self.disagreement(pair, false)?;
        (!keep_exact || runs.iter().all(|run| run.exact))
            .then(|| runs.iter().map(|run| run.fuel_used).sum())
    }

    /// Turns seeds into the choices that they make, so that each can be set to zero.
    fn list_choices(&self, pair: &mut Pair) {
        for history in
            pair.histories.iter_mut().filter(|history| history.iter().any(|step| step.seed != 0))
        {
            let logs = self.run(&pair.world, history, true).map(|run| run.logs).unwrap_or_default();
            for (step, log) in history.iter_mut().zip(logs) {
                step.choices = log.choices.into_iter().map(|(_, value, _)| value).collect();
                step.seed = 0;
            }
        }
    }
}

/// Each is strictly simpler, the boldest first.
fn variants(histories: &[Vec<Step>; 2]) -> impl Iterator<Item = [Vec<Step>; 2]> + use<> {
    let mut edits = Vec::new();
    for (side, history) in histories.iter().enumerate() {
        let earlier = history.len() - 1;
        for size in
            std::iter::successors(Some(earlier), |size| Some(size / 2)).take_while(|&size| size > 0)
        {
            edits.extend(
                (0..=earlier - size)
                    .step_by(size)
                    .map(|start| Edit::Remove(side, start..start + size)),
            );
        }
    }
    let numbers =
        histories.iter().flatten().flat_map(|step| &step.call.args).filter_map(Value::as_int);
    let numbers: IndexSet<&BigInt> = numbers.collect();
    for &number in &numbers {
        edits.extend(smaller(number).map(|new| Edit::Replace(number.clone(), new)));
    }
    for (side, history) in histories.iter().enumerate() {
        let last = &history[history.len() - 1].call;
        for (position, step) in history.iter().enumerate() {
            for (index, arg) in step.call.args.iter().enumerate() {
                // Arguments that differ from the last call's should be those that matter.
                let same = last.args.get(index).filter(|_| step.call.procedure == last.procedure);
                let mut simpler: Vec<Value> =
                    same.filter(|&same| same != arg).cloned().into_iter().collect();
                if same != Some(arg) {
                    simpler.extend(arg.as_int().into_iter().flat_map(smaller).map(Value::Int));
                }
                edits.extend(
                    simpler.into_iter().map(|value| Edit::Argument(side, position, index, value)),
                );
            }
            let nonzero = step
                .choices
                .iter()
                .enumerate()
                .filter_map(|(index, value)| Some((index, simplest(value)?)));
            edits.extend(nonzero.map(|(index, value)| Edit::Choice(side, position, index, value)));
        }
    }
    let histories = histories.clone();
    edits.into_iter().map(move |edit| edit.apply(histories.clone()))
}

/// Indexes are the history, the step in it, and the argument or choice.
enum Edit {
    Remove(usize, std::ops::Range<usize>),
    Replace(BigInt, BigInt),
    Argument(usize, usize, usize, Value),
    Choice(usize, usize, usize, Value),
}

impl Edit {
    fn apply(self, mut histories: [Vec<Step>; 2]) -> [Vec<Step>; 2] {
        match self {
            Edit::Remove(side, range) => drop(histories[side].drain(range)),
            Edit::Replace(old, new) => {
                let args = histories.iter_mut().flatten().flat_map(|step| &mut step.call.args);
                args.filter(|arg| arg.as_int() == Some(&old))
                    .for_each(|arg| *arg = Value::Int(new.clone()));
            }
            Edit::Argument(side, step, index, value) => {
                histories[side][step].call.args[index] = value
            }
            Edit::Choice(side, step, index, value) => histories[side][step].choices[index] = value,
        }
        histories
    }
}

/// Numbers nearer to zero. Each has the sign of `number` or is tiny, so it fits the same type.
fn smaller(number: &BigInt) -> impl Iterator<Item = BigInt> + use<> {
    let tiny = (0..4).map(BigInt::from).filter(|tiny| *tiny <= number.abs() && tiny != number);
    let nearer = [number / 10, number / 2, number - number / 10, number - number.signum()];
    let nearer = nearer.into_iter().filter(|nearer| nearer.abs() < number.abs());
    tiny.chain(nearer).collect::<IndexSet<_>>().into_iter()
}

fn simplest(value: &Value) -> Option<Value> {
    let simplest = match value {
        Value::Bool(_) => Value::Bool(false),
        Value::Int(_) => Value::int(0),
        Value::Float(_) | Value::Atom(_) | Value::Data(..) | Value::Map(_) => return None,
    };
    (simplest != *value).then_some(simplest)
}
