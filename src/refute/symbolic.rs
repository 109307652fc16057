//! Symbolic search: asks the solver for two bounded histories that disagree. Its model is only a
//! suggestion, to be run.

use rustc_hash::FxHashMap;

use super::unroll::Unroller;
use super::{Pair, Refuter};
use crate::front::Call;
use crate::interpret::{Step, World};
use crate::ir::{Expr, Meaning, Op, ProcId, Type, Value, Var};
use crate::prove::Prover;
use crate::smt::{
    Answer, Arithmetic, Interruption, Query, Residue, instantiate, is_hard_arithmetic,
};
use crate::symbolic::{Executor, Path, State};

const EFFORT: u64 = 1_000_000;

#[derive(Clone, Copy)]
pub struct Bounds {
    /// The most calls before the last, in each history.
    pub calls: [usize; 2],
    /// Nested calls of a recursive procedure.
    pub depth: usize,
    pub rounds: usize,
    /// Past the bounds, pretend that the rest is some function of its inputs, and touches no state.
    /// The arguments stay within this size, so that the real recursion or loop can be run.
    pub guess: Option<i32>,
}

pub const DEEPENING: [Bounds; 7] = [
    Bounds { calls: [0, 1], depth: 1, rounds: 2, guess: None },
    Bounds { calls: [1, 2], depth: 1, rounds: 3, guess: None },
    Bounds { calls: [0, 1], depth: 0, rounds: 0, guess: Some(128) },
    Bounds { calls: [0, 1], depth: 0, rounds: 0, guess: Some(5000) },
    Bounds { calls: [1, 2], depth: 0, rounds: 1, guess: Some(1000) },
    Bounds { calls: [2, 3], depth: 2, rounds: 4, guess: None },
    Bounds { calls: [0, 7], depth: 0, rounds: 1, guess: None },
];

/// One position in a history: the procedures that may be called there, each under its condition.
struct Position {
    calls: Vec<(Expr, ProcId, Vec<Expr>)>,
    choices: Vec<(Expr, Expr)>,
}

type Model = FxHashMap<Expr, Value>;

impl<'a> Refuter<'a> {
    pub(super) fn solve(
        &self,
        bounds: Bounds,
        prover: &mut Prover,
    ) -> Result<Option<Pair>, Interruption> {
        let mut unroller = Unroller::new(self.library, bounds);
        let args = self.fresh_arguments(self.target);
        let histories = bounds.calls.map(|calls| self.history(&mut unroller, calls, &args));
        let [Some((a, inputs_a, outcome_a)), Some((b, inputs_b, outcome_b))] = histories else {
            return Ok(None);
        };
        if unroller.is_exhausted() || bounds.guess.is_some() && !unroller.was_cut {
            return Ok(None);
        }
        let equal = |a: &[Expr], b: &[Expr]| Expr::all(a.iter().zip(b).map(|(a, b)| a.equals(b)));
        let mut assertions = vec![equal(&inputs_a, &inputs_b), equal(&outcome_a, &outcome_b).not()];
        assertions.extend(unroller.facts.into_iter().chain(prover.start.constraints.clone()));
        let calls = a.iter().chain(&b).flat_map(|position| &position.calls);
        if let Some(size) = bounds.guess {
            assertions.extend(
                calls.clone().flat_map(|(_, _, args)| args).filter_map(|arg| is_small(arg, size)),
            );
        }
        // An axiom may list all the values of a declared type, and few instances would not show it.
        let declared = |node: &&Expr| node.ty().has_declared();
        let has_declared = Expr::nodes(&prover.start.constraints).iter().any(declared);
        let residue = if has_declared { Residue::Kept } else { Residue::Dropped };
        let assertions = instantiate(&assertions, &[], residue);

        let nodes = Expr::nodes(&assertions);
        let open = open_terms(&nodes);
        let mut probes: Vec<Expr> =
            calls.flat_map(|(taken, _, args)| [taken].into_iter().chain(args)).cloned().collect();
        probes.extend(
            a.iter()
                .chain(&b)
                .flat_map(|position| &position.choices)
                .flat_map(|(path, value)| [path.clone(), value.clone()]),
        );
        probes.extend(open.iter().flat_map(|term| term.args().iter().chain([term])).cloned());
        let has_hard_arithmetic = nodes.iter().any(|node| is_hard_arithmetic(node));
        let mut query = Query { assertions, probes, arithmetic: Arithmetic::Exact, effort: EFFORT };
        let mut answer = prover.solver.check(&query, prover.deadline)?;
        if matches!(answer, Answer::Unknown) && has_hard_arithmetic {
            query.arithmetic = Arithmetic::Uninterpreted;
            answer = prover.solver.check(&query, prover.deadline)?;
        }
        let Answer::Sat(model) = answer else { return Ok(None) };
        let histories = [a, b].map(|positions| {
            positions.iter().filter_map(|position| position.step(&model)).collect()
        });
        Ok(Some(Pair { world: world(&open, &model), histories }))
    }

    /// Its positions, and the inputs and the outcome of its last call.
    fn history(
        &self,
        unroller: &mut Unroller<'a>,
        calls: usize,
        args: &[Expr],
    ) -> Option<(Vec<Position>, Vec<Expr>, Vec<Expr>)> {
        let library = self.library;
        let mut state = State::default();
        let mut positions = Vec::new();
        for _ in 0..calls {
            let selector = Var::local("call", Type::Int).expr();
            let (mut calls, mut ends) = (Vec::new(), Vec::new());
            for &id in &self.entries {
                let (taken, args) = (selector.equals(&Expr::int(id.0)), self.fresh_arguments(id));
                ends.extend(
                    unroller
                        .inline(id, args.clone(), state.clone().given(&taken)?)
                        .map(|(end, _)| end),
                );
                calls.push((taken, id, args));
            }
            ends.extend(state.given(&selector.equals(&Expr::int(-1))));
            state = State::join(ends.into_iter(), library)?;
            unroller.facts.push(std::mem::take::<Path>(&mut state.path).formula());
            positions.push(Position { calls, choices: std::mem::take(&mut unroller.choices) });
        }
        let parameters = &library.program[self.target].parameters;
        let inputs = self
            .inputs
            .iter()
            .map(|input| state.of_globals(&input.instance(parameters, args), library))
            .collect();
        let (end, outcome) = unroller.inline(self.target, args.to_vec(), state)?;
        unroller.facts.push(end.path.formula());
        let calls = vec![(Expr::bool(true), self.target, args.to_vec())];
        positions.push(Position { calls, choices: std::mem::take(&mut unroller.choices) });
        Some((positions, inputs, outcome))
    }

    pub(super) fn fresh_arguments(&self, id: ProcId) -> Vec<Expr> {
        self.library.program[id]
            .parameters
            .iter()
            .map(|parameter| parameter.fresh().expr())
            .collect()
    }
}

impl Position {
    fn step(&self, model: &Model) -> Option<Step> {
        let holds = |condition: &Expr| model.get(condition) == Some(&Value::Bool(true));
        let value =
            |term: &Expr| model.get(term).cloned().unwrap_or_else(|| Value::zero(term.ty()));
        let (_, procedure, args) = self.calls.iter().find(|(taken, _, _)| holds(taken))?;
        let choices =
            self.choices.iter().filter(|(path, _)| holds(path)).map(|(_, chosen)| value(chosen));
        let call = Call { procedure: *procedure, args: args.iter().map(value).collect() };
        Some(Step { choices: choices.collect(), ..Step::new(call) })
    }
}

fn is_small(arg: &Expr, size: i32) -> Option<Expr> {
    let limit = |number: i32| Expr::number(number, arg.ty());
    let at_most = || arg.binary(Op::Le, &limit(size));
    match arg.ty() {
        Type::Int | Type::Bits { signed: true, width: 16.. } => {
            Some(limit(-size).binary(Op::Le, arg).and(&at_most()))
        }
        Type::Bits { signed: false, width: 16.. } => Some(at_most()),
        _ => None,
    }
}

/// The unknown initial values and the applications of the program's functions, outside quantifiers.
fn open_terms(nodes: &[&Expr]) -> Vec<Expr> {
    let bound: Vec<&Var> = nodes.iter().flat_map(|node| node.binders()).collect();
    let is_open = |node: &&&Expr| match node.op() {
        Op::Var(var) => var.is_global(),
        Op::Apply(function) => {
            function.meaning() != Meaning::Ghost
                && (bound.is_empty() || !node.mentions(|var| bound.contains(&var)))
        }
        _ => false,
    };
    nodes.iter().filter(is_open).map(|&node| node.clone()).collect()
}

fn world(open: &[Expr], model: &Model) -> World {
    let mut world = World::default();
    for (term, value) in open.iter().filter_map(|term| Some((term, model.get(term)?.clone()))) {
        let args: Option<Vec<Value>> =
            term.args().iter().map(|arg| model.get(arg).cloned()).collect();
        match (term.op(), args) {
            (Op::Var(var), _) => drop(world.initial.insert(var.clone(), value)),
            (Op::Apply(function), Some(args)) => {
                drop(world.applications.insert((function.clone(), args), value))
            }
            _ => {}
        }
    }
    world
}
