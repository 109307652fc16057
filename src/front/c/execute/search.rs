//! Looks for two histories that disagree, by running many.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};

use super::pool::Constants;
use crate::front::Call;
use crate::front::c::interface::Entry;
use crate::front::c::literal;
use crate::front::search::{Shortening, sweeps};
use crate::ir::Value;

/// Histories are run this many at a time.
const BATCH: usize = 6;
const RANDOM_HISTORIES: usize = 96;
const HISTORY_LENGTH: usize = 24;
/// A stamp of one byte comes round after this many changes.
const STAMP_PERIOD: usize = 256;
/// How many arguments of a witness are simplified, and how many values are tried for each.
const MAX_SIMPLIFIED: usize = 12;
const SEED: u64 = 1;

/// What was observed of a call. Only equality matters.
pub type Outcome = Vec<String>;

pub trait Runner {
    /// The outcomes of each history's calls, up to the first that has none. `None` ends the search.
    fn run(&self, histories: &[Vec<Step>]) -> Option<Vec<Vec<Outcome>>>;

    /// Whether to try no more new histories.
    fn is_tired(&self) -> bool;
}

/// A function that histories may call.
pub struct Callee<'a> {
    pub entry: &'a Entry,
    /// For each parameter, the values that its inputs may have.
    pub pools: Vec<IndexSet<Vec<Value>>>,
    /// For each parameter, the positions in its pool that have the first value of a variable.
    pub sentinels: Vec<Vec<usize>>,
    /// It changes a setting, so two histories that are compared must call it alike.
    pub is_setter: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Step {
    pub callee: usize,
    /// For each parameter, a position in its pool, or `None` for a null pointer.
    pub choices: Vec<Option<usize>>,
}

pub struct Disagreement {
    pub fresh: Vec<Call>,
    pub used: Vec<Call>,
    /// The first observation that differs.
    pub observation: usize,
}

struct Search<'a, R> {
    runner: &'a R,
    callees: &'a [Callee<'a>],
    /// For each callee, calls that returned from a fresh start.
    returning: Vec<Vec<Step>>,
    known: IndexMap<Vec<Step>, Option<Outcome>>,
    random: fastrand::Rng,
}

impl<'a> Callee<'a> {
    pub fn new(entry: &'a Entry, constants: &Constants, is_setter: bool) -> Callee<'a> {
        let mut callee = Callee {
            entry,
            pools: entry.parameters.iter().map(|parameter| constants.pool(parameter)).collect(),
            sentinels: Vec::new(),
            is_setter,
        };
        for (position, parameter) in entry.parameters.iter().enumerate() {
            let has_literal: Vec<bool> = (0..callee.pools[position].len())
                .map(|chosen| {
                    literal::initialiser(parameter, &callee.with_choice(position, chosen)).is_some()
                })
                .collect();
            let mut keep = has_literal.into_iter();
            callee.pools[position].retain(|_| keep.next() == Some(true));
            // What a function writes to is seldom its key.
            let mut sentinels = constants.sentinels(parameter);
            sentinels.retain(|_| !parameter.written);
            let positions =
                sentinels.into_iter().map(|choice| callee.pools[position].insert_full(choice).0);
            let positions = positions.collect();
            callee.sentinels.push(positions);
        }
        callee
    }

    /// Arguments in which only those of one parameter are meaningful.
    pub fn with_choice(&self, parameter: usize, chosen: usize) -> Vec<Value> {
        let count = self
            .entry
            .parameters
            .iter()
            .map(|parameter| parameter.inputs.len() + usize::from(parameter.null.is_some()))
            .sum();
        let mut args = vec![Value::Bool(false); count];
        self.place(&mut args, parameter, chosen);
        args
    }

    fn place(&self, args: &mut [Value], parameter: usize, chosen: usize) {
        for (input, value) in
            self.entry.parameters[parameter].inputs.iter().zip(&self.pools[parameter][chosen])
        {
            args[input.position] = value.clone();
        }
    }

    pub fn call(&self, step: &Step) -> Call {
        let mut args = if step.choices.is_empty() { Vec::new() } else { self.with_choice(0, 0) };
        for (position, choice) in step.choices.iter().enumerate() {
            self.place(&mut args, position, choice.unwrap_or(0));
            if let (None, Some(flag)) = (choice, self.entry.parameters[position].null) {
                args[flag] = Value::Bool(true);
            }
        }
        Call { procedure: self.entry.procedure, args }
    }

    /// Every parameter has the value at this position of its pool.
    pub fn even(&self, callee: usize, position: usize) -> Step {
        Step {
            callee,
            choices: self.pools.iter().map(|pool| Some(position % pool.len())).collect(),
        }
    }

    fn choices(&self, parameter: usize) -> Vec<Option<usize>> {
        (0..self.pools[parameter].len())
            .map(Some)
            .chain(self.entry.parameters[parameter].null.map(|_| None))
            .collect()
    }
}

/// The first disagreement that `accept` takes. The first of `callees` is the target.
pub fn search<T>(
    runner: &impl Runner,
    callees: &[Callee],
    mut accept: impl FnMut(Disagreement) -> Option<T>,
) -> Option<T> {
    let mut search = Search {
        runner,
        callees,
        returning: Vec::new(),
        known: IndexMap::new(),
        random: fastrand::Rng::with_seed(SEED),
    };
    for callee in 0..callees.len() {
        let returning = if runner.is_tired() { Vec::new() } else { search.probe(callee)? };
        search.returning.push(returning);
        search.returning[0].first()?;
    }
    let calls = &search.returning[0];
    let in_order = |order: Vec<usize>| order.into_iter().map(|call| calls[call].clone()).collect();
    let mut histories: Vec<Vec<Step>> = sweeps(calls.len()).map(in_order).into();
    histories.extend((0..RANDOM_HISTORIES).map(|_| search.random_history()));
    histories.splice(2 * BATCH..2 * BATCH, search.interruptions());
    for batch in histories.chunks(BATCH).take_while(|_| !runner.is_tired()) {
        for history in search.failures(batch)?.into_iter().take(3) {
            if let Some(found) = accept(search.shrink(history)?) {
                return Some(found);
            }
        }
    }
    None
}

impl<R: Runner> Search<'_, R> {
    /// The outcome of each history's last call.
    fn outcomes(&mut self, histories: &[Vec<Step>]) -> Option<Vec<Option<Outcome>>> {
        let new: IndexSet<&Vec<Step>> =
            histories.iter().filter(|&history| !self.known.contains_key(history)).collect();
        let new: Vec<Vec<Step>> = new.into_iter().cloned().collect();
        let runs = if new.is_empty() { Vec::new() } else { self.runner.run(&new)? };
        for (history, run) in new.into_iter().zip(runs) {
            let last = run.get(history.len() - 1).cloned();
            self.known.insert(history, last);
        }
        Some(histories.iter().map(|history| self.known[history].clone()).collect())
    }

    /// Finds a call that returns, then tries each value of each parameter in it.
    fn probe(&mut self, callee: usize) -> Option<Vec<Step>> {
        let pools = &self.callees[callee].pools;
        let even = |position| self.callees[callee].even(callee, position);
        let mut starts: Vec<Step> = (0..6).map(even).collect();
        for _ in 0..pools.len() * 4 {
            starts.push(Step {
                callee,
                choices: pools
                    .iter()
                    .map(|pool| Some(self.random.usize(..pool.len().min(8))))
                    .collect(),
            });
        }
        let starts = self.those_returning(starts)?;
        let mut varied = Vec::new();
        // A call with no optional pointer often takes a path of its own.
        let parameters = &self.callees[callee].entry.parameters;
        let without_pointers = |start: &Step| {
            let choices = start
                .choices
                .iter()
                .zip(parameters)
                .map(|(choice, it)| choice.filter(|_| it.null.is_none()));
            Step { callee, choices: choices.collect() }
        };
        let bare = starts.iter().step_by(2).take(2).map(without_pointers);
        let bare = bare.filter(|step| step.choices.contains(&None));
        let centres: Vec<Step> = starts.iter().take(2).cloned().chain(bare).collect();
        for (start, parameter) in centres
            .iter()
            .flat_map(|start| (0..pools.len()).map(move |parameter| (start, parameter)))
        {
            for choice in self.callees[callee].choices(parameter) {
                let mut step = start.clone();
                step.choices[parameter] = choice;
                varied.push(step);
            }
        }
        varied.extend(starts);
        self.those_returning(varied)
    }

    fn those_returning(&mut self, steps: Vec<Step>) -> Option<Vec<Step>> {
        let steps: IndexSet<Step> = steps.into_iter().collect();
        let outcomes =
            self.outcomes(&steps.iter().map(|step| vec![step.clone()]).collect::<Vec<_>>())?;
        Some(
            steps
                .into_iter()
                .zip(outcomes)
                .filter_map(|(step, outcome)| outcome.map(|_| step))
                .collect(),
        )
    }

    /// Each other function between two equal calls, once and many times.
    fn interruptions(&self) -> Vec<Vec<Step>> {
        let (calls, mut histories) = (&self.returning[0], Vec::new());
        for (others, call) in self.returning[1..]
            .iter()
            .flat_map(|others| calls.iter().take(3).map(move |call| (others, call)))
        {
            for (other, times) in others
                .iter()
                .take(3)
                .flat_map(|other| [1, STAMP_PERIOD - 1, STAMP_PERIOD].map(|times| (other, times)))
            {
                histories.push(
                    [vec![call.clone()], vec![other.clone(); times], vec![call.clone()]].concat(),
                );
            }
        }
        histories
    }

    fn random_history(&mut self) -> Vec<Step> {
        let mut history: Vec<Step> = Vec::new();
        let with_others = self.callees.len() > 1 && self.random.bool();
        while history.len() < HISTORY_LENGTH {
            let callee = if with_others && self.random.usize(..4) == 0 {
                self.random.usize(1..self.callees.len())
            } else {
                0
            };
            let Some(mut step) = self.random.choice(&self.returning[callee]).cloned() else {
                continue;
            };
            let recent: Vec<&Step> = history
                .iter()
                .rev()
                .filter(|earlier| earlier.callee == callee)
                .take(1 << self.random.u32(..5))
                .collect();
            if let Some(earlier) = self.random.choice(recent).filter(|_| self.random.usize(..3) > 0)
            {
                // The same call again, or with one argument changed, or with two swapped.
                let (fresh, parameter) = (
                    std::mem::replace(&mut step, earlier.clone()),
                    self.random.usize(..=2 * earlier.choices.len()),
                );
                let pools = &self.callees[callee].pools;
                if parameter < pools.len() {
                    step.choices[parameter] = if self.random.bool() {
                        fresh.choices[parameter]
                    } else {
                        Some(self.random.usize(..pools[parameter].len().min(16)))
                    };
                } else if parameter == pools.len()
                    && pools.len() > 1
                    && pools[0].iter().eq(&pools[1])
                    && step.choices.iter().all(Option::is_some)
                {
                    step.choices.swap(0, 1);
                }
            }
            history.push(step);
        }
        history
    }

    /// The history that has the same settings and last call, and nothing else.
    fn baseline(&self, history: &[Step]) -> Vec<Step> {
        let setters = history.iter().filter(|step| self.callees[step.callee].is_setter);
        setters.chain(history.last()).cloned().collect()
    }

    /// Of each history, the shortest start whose last outcome is not that of its baseline.
    fn failures(&mut self, histories: &[Vec<Step>]) -> Option<Vec<Vec<Step>>> {
        let runs = self.runner.run(histories)?;
        let mut calls = Vec::new();
        for (number, (history, run)) in histories.iter().zip(&runs).enumerate() {
            calls.extend(
                run.iter()
                    .enumerate()
                    .take(history.len())
                    .filter(|(end, _)| history[*end].callee == 0)
                    .map(|(end, outcome)| (number, &history[..=end], outcome)),
            );
        }
        let expected = self.outcomes(
            &calls.iter().map(|(_, history, _)| self.baseline(history)).collect::<Vec<_>>(),
        )?;
        let mut wrong: Vec<_> = calls
            .iter()
            .zip(expected)
            .filter(|((.., outcome), expected)| {
                expected.as_ref().is_some_and(|expected| expected != *outcome)
            })
            .collect();
        wrong.dedup_by_key(|((number, ..), _)| *number);
        wrong.sort_by_key(|((_, history, _), _)| history.len());
        Some(wrong.into_iter().map(|((_, history, _), _)| history.to_vec()).collect())
    }

    /// For each history, the first observation of its last call that its baseline contradicts.
    fn differences(&mut self, histories: &[Vec<Step>]) -> Option<Vec<Option<usize>>> {
        let baselines: Vec<Vec<Step>> =
            histories.iter().map(|history| self.baseline(history)).collect();
        let pairs = self.outcomes(histories)?.into_iter().zip(self.outcomes(&baselines)?);
        Some(
            pairs
                .map(|(used, fresh)| used?.iter().zip(&fresh?).position(|(a, b)| a != b))
                .collect(),
        )
    }

    /// Replaces each argument, wherever it occurs, with the earliest in its pool that will do.
    fn simplify(&mut self, mut history: Vec<Step>) -> Option<Vec<Step>> {
        let used = history.iter().flat_map(|step| {
            step.choices
                .iter()
                .enumerate()
                .filter_map(|(parameter, choice)| Some((step.callee, parameter, (*choice)?)))
        });
        for (callee, parameter, chosen) in
            used.collect::<IndexSet<_>>().into_iter().take(MAX_SIMPLIFIED)
        {
            let with = |simpler: usize| {
                let mut changed = history.clone();
                for step in changed
                    .iter_mut()
                    .filter(|step| step.callee == callee && step.choices[parameter] == Some(chosen))
                {
                    step.choices[parameter] = Some(simpler);
                }
                changed
            };
            let variants: Vec<Vec<Step>> = (0..chosen.min(MAX_SIMPLIFIED)).map(with).collect();
            if let Some(found) = self.differences(&variants)?.iter().position(Option::is_some) {
                history.clone_from(&variants[found]);
            }
        }
        Some(history)
    }

    fn shrink(&mut self, mut history: Vec<Step>) -> Option<Disagreement> {
        let mut shortening = Shortening::new(history.len() - 1);
        while let cuts @ [_, ..] = &shortening.cuts()[..] {
            let without =
                |cut: &Range<usize>| [&history[..cut.start], &history[cut.end..]].concat();
            let differences = self.differences(&cuts.iter().map(without).collect::<Vec<_>>())?;
            let made = differences.iter().position(Option::is_some).map(|at| cuts[at].clone());
            history.drain(made.clone().unwrap_or_default());
            shortening.record(made);
        }
        let history = self.simplify(history)?;
        let observation = self.differences(std::slice::from_ref(&history))?[0].unwrap_or(0);
        let calls = |steps: &[Step]| {
            steps.iter().map(|step| self.callees[step.callee].call(step)).collect()
        };
        Some(Disagreement {
            fresh: calls(&self.baseline(&history)),
            used: calls(&history),
            observation,
        })
    }
}
