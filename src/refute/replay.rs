//! Runs a pair of histories from a fresh start. Nothing is a witness until it passes here.

use indexmap::IndexSet;

use super::{Pair, Refuter};
use crate::front::Counterexample;
use crate::interpret::{Access, Log, Machine, State, Step, World};
use crate::ir::{Expr, Type, Value};

/// Interpreter steps for one history.
const FUEL: u64 = 2_000_000;

pub struct Run {
    /// The target's inputs at the last call.
    pub inputs: Vec<Value>,
    pub outcome: Vec<Value>,
    pub exact: bool,
    pub fuel_used: u64,
    /// One for each call, if they were asked for.
    pub logs: Vec<Log>,
}

impl Refuter<'_> {
    /// Both runs, if they end in the same call of the target, under equal settings, and disagree.
    pub(super) fn disagreement(&self, pair: &Pair, keep_logs: bool) -> Option<[Run; 2]> {
        let [a, b] = &pair.histories;
        let last = &a.last()?.call;
        if last.procedure != self.target || *last != b.last()?.call {
            return None;
        }
        let (a, b) = (self.run(&pair.world, a, keep_logs)?, self.run(&pair.world, b, keep_logs)?);
        (a.inputs == b.inputs && a.outcome != b.outcome).then_some([a, b])
    }

    pub(super) fn run(&self, world: &World, history: &[Step], keep_logs: bool) -> Option<Run> {
        let mut state = State::default();
        let mut run = Run {
            inputs: Vec::new(),
            outcome: Vec::new(),
            exact: true,
            fuel_used: 0,
            logs: Vec::new(),
        };
        for (position, step) in history.iter().enumerate() {
            let mut machine = Machine::new(self.library, world, &mut state, FUEL - run.fuel_used);
            if position + 1 == history.len() {
                run.inputs = machine.on_entry(&step.call, &self.inputs).ok()?;
            }
            machine.log = keep_logs.then(Log::default);
            run.outcome = machine.run(step).ok()?;
            run.exact &= machine.exact;
            run.fuel_used = FUEL - machine.fuel;
            run.logs.extend(machine.log);
        }
        Some(run)
    }

    /// What the runs relied on of unknown initial values and free functions, as equations.
    pub(super) fn world_facts(&self, world: &World, runs: &[Run; 2]) -> Vec<Expr> {
        let constants = |values: &[Value], types: &[Type]| {
            values
                .iter()
                .zip(types)
                .map(|(value, ty)| Expr::constant(value.clone(), ty))
                .collect::<Vec<_>>()
        };
        let equation =
            |term: Expr, value: &Value| term.equals(&Expr::constant(value.clone(), term.ty()));
        let mut facts = IndexSet::new();
        for run in runs {
            let accesses = run.logs.iter().flat_map(|log| &log.accesses);
            let mut writes: Vec<&Access> = Vec::new();
            for access in accesses
                .filter(|access| self.library.initial(&access.global) == access.global.expr())
            {
                let covers = |write: &&Access| {
                    write.global == access.global && access.indexes.starts_with(&write.indexes)
                };
                if access.is_write {
                    writes.push(access);
                } else if !writes.iter().any(covers) {
                    let cell = access
                        .global
                        .expr()
                        .cell(&constants(&access.indexes, &access.global.ty().indexes()));
                    facts.extend(
                        world
                            .initial_value(&access.global)
                            .cell(&access.indexes)
                            .map(|value| equation(cell, value)),
                    );
                }
            }
            for (function, args, result) in run.logs.iter().flat_map(|log| &log.applications) {
                facts.insert(equation(
                    function.apply(constants(args, function.parameters())),
                    result,
                ));
            }
        }
        facts.into_iter().collect()
    }

    pub(super) fn describe(&self, pair: &Pair, runs: [Run; 2], facts: &[Expr]) -> Counterexample {
        let mut choices: Vec<String> = facts.iter().map(Expr::to_string).collect();
        for (side, run) in ["A", "B"].iter().zip(&runs) {
            for (position, log) in run.logs.iter().enumerate() {
                // The others are zero.
                for (var, value, span) in
                    log.choices.iter().filter(|(var, value, _)| *value != Value::zero(var.ty()))
                {
                    let (name, value, line) = (var.name(), value.show(var.ty()), span.line());
                    choices.push(format!(
                        "{name} = {value} on line {line}, in call {} of history {side}",
                        position + 1
                    ));
                }
            }
        }
        let reason = self.blame(pair, &runs);
        let [a, b] = pair
            .histories
            .clone()
            .map(|history| history.into_iter().map(|step| step.call).collect());
        let exact = runs.iter().all(|run| run.exact);
        let [outcome_a, outcome_b] = runs.map(|run| run.outcome);
        Counterexample { a, b, outcome_a, outcome_b, exact, reason, choices }
    }
}
