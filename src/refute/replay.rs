//! Runs a pair of histories from a fresh start. Nothing is a witness until it passes here.

use indexmap::IndexSet;

use super::{Pair, Refuter};
use crate::front::Counterexample;
use crate::interpret::{Access, Log, Machine, State, Step, World};
use crate::ir::{Expr, Stmt, Type, Value, Var, walk};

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

    /// That the values of declared types which the runs used are all there, and all different. The
    /// interpreter takes two maps to differ if their defaults do, which needs one value more.
    pub(super) fn values_exist(&self, pair: &Pair, runs: &[Run; 2]) -> Vec<Expr> {
        let program = &self.library.program;
        if program.axioms.is_empty() && program.assumed_valid.is_empty() {
            return Vec::new();
        }
        let mut used: Vec<(&Value, &Type)> = Vec::new();
        for call in pair.histories.iter().flatten().map(|step| &step.call) {
            used.extend(
                call.args.iter().zip(program[call.procedure].parameters.iter().map(Var::ty)),
            );
        }
        let choices = runs.iter().flat_map(|run| &run.logs).flat_map(|log| &log.choices);
        used.extend(choices.map(|(var, value, _)| (value, var.ty())));
        used.retain(|(_, ty)| ty.has_declared());
        let mut values: IndexSet<Expr> =
            used.into_iter().map(|(value, ty)| Expr::constant(value.clone(), ty)).collect();

        let code = program.procedures.iter().flat_map(|it| walk(&it.body)).flat_map(Stmt::operands);
        let nodes = Expr::nodes(code.chain(program.equations.iter().map(|it| &it.body)));
        let compared =
            nodes.into_iter().filter(|node| node.counts_cells()).flat_map(Expr::args).map(Expr::ty);
        for map in compared.chain(program[self.target].results.iter().map(Var::ty)) {
            values.extend(spare_keys(map, false));
        }
        values
            .iter()
            .map(|value| Var::local("value", value.ty().clone()).expr().equals(value))
            .collect()
    }

    pub(super) fn describe(&self, pair: &Pair, runs: [Run; 2], facts: &[Expr]) -> Counterexample {
        let mut choices: Vec<String> = facts.iter().map(Expr::to_string).collect();
        for (side, run) in ["A", "B"].iter().zip(&runs) {
            for (position, log) in run.logs.iter().enumerate() {
                let alike = log.choices.chunk_by(|a, b| a == b).map(|same| (&same[0], same.len()));
                // The others are zero.
                for ((var, value, span), count) in
                    alike.filter(|((var, value, _), _)| *value != Value::zero(var.ty()))
                {
                    let (name, value, line) = (var.name(), value.show(var.ty()), span.line());
                    let times =
                        if count > 1 { format!(" {count} times in a row") } else { String::new() };
                    choices.push(format!(
                        "{name} = {value} on line {line}{times}, in call {} of history {side}",
                        position + 1
                    ));
                }
            }
        }
        let (reason, culprit) = (self.blame(pair, &runs), self.blamed_global(&runs));
        let [a, b] = pair
            .histories
            .clone()
            .map(|history| history.into_iter().map(|step| step.call).collect());
        let exact = runs.iter().all(|run| run.exact);
        let [outcome_a, outcome_b] = runs.map(|run| run.outcome);
        Counterexample { a, b, outcome_a, outcome_b, exact, reason, culprit, choices }
    }
}

/// For each declared type among the keys in `ty`, a value that no run uses.
fn spare_keys(ty: &Type, is_in_key: bool) -> Vec<Expr> {
    match ty {
        Type::Declared(_) if is_in_key => vec![Expr::constant(Value::Atom("spare".into()), ty)],
        Type::Map(key, cell) => [spare_keys(key, true), spare_keys(cell, is_in_key)].concat(),
        _ => Vec::new(),
    }
}
