//! Shows that recursive equations terminate, so that some functions satisfy them for all arguments.
//! Without that, `p(n) = p(n) + 1` would prove anything.

use std::fmt;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ranking;
use crate::ir::{Equation, Expr, Op};
use crate::smt::{Answer, Interruption, Query, Residue, Solver, instantiate};

const EFFORT: u64 = 1_000_000;

/// An application in the body of an equation. `caller` and `callee` are indexes of equations.
#[derive(Clone)]
pub(super) struct Recursion {
    pub caller: usize,
    pub callee: usize,
    /// Over the caller's parameters. Where it is false, the body's value does not depend on this call.
    pub guard: Expr,
    pub args: Vec<Expr>,
}

/// A tuple of integers over the parameters of an equation, in lexicographic order.
#[derive(Clone)]
pub struct Rank {
    /// Chooses between the two tuples. A helper may behave well only on the arguments that it is given.
    pub(super) domain: Expr,
    pub(super) inside: Vec<Expr>,
    pub(super) outside: Vec<Expr>,
}

pub struct Termination {
    /// One for each equation.
    pub ranks: Vec<Rank>,
    /// That some call does not lower the rank, which was unsatisfiable. `None` if there is no call.
    pub query: Option<Query>,
}

/// `None` if no ranks were found. The functions are uninterpreted here, also in guards and arguments.
pub fn termination(
    equations: &[Equation],
    solver: &mut Solver,
    deadline: Instant,
) -> Result<Option<Termination>, Interruption> {
    let Some(calls) = recursions(equations) else { return Ok(None) };
    let Some(ranks) = ranking::find(equations, &calls, solver, deadline)? else { return Ok(None) };
    if calls.is_empty() {
        return Ok(Some(Termination { ranks, query: None }));
    }
    let length = ranks.iter().map(|rank| rank.inside.len().max(rank.outside.len())).max();
    let tuple = |index: usize| ranks[index].components(length.unwrap_or(0));
    let fails = |call: &Recursion| {
        let parameters = &equations[call.callee].parameters;
        let after: Vec<Expr> =
            tuple(call.callee).iter().map(|part| part.instance(parameters, &call.args)).collect();
        call.guard.and(&is_lower(&after, &tuple(call.caller)).not())
    };
    let failure = Expr::any(calls.iter().map(fails));
    let query = Query::exact(instantiate(&[failure], &[], Residue::Dropped), EFFORT);
    let holds = matches!(solver.check(&query, deadline)?, Answer::Unsat);
    Ok(holds.then_some(Termination { ranks, query: Some(query) }))
}

/// Some component falls from a value that is not negative, and none before it rises.
fn is_lower(after: &[Expr], before: &[Expr]) -> Expr {
    after.iter().zip(before).rev().fold(Expr::bool(false), |later_falls, (after, before)| {
        falls(after, before).or(&after.binary(Op::Le, before).and(&later_falls))
    })
}

pub(super) fn falls(after: &Expr, before: &Expr) -> Expr {
    after.binary(Op::Lt, before).and(&Expr::int(0).binary(Op::Le, before))
}

/// `None` if a call is made for every value of a bound variable.
fn recursions(equations: &[Equation]) -> Option<Vec<Recursion>> {
    let mut calls = Vec::new();
    for (caller, equation) in equations.iter().enumerate() {
        let nodes = Expr::nodes([&equation.body]);
        let mut with_call: FxHashSet<&Expr> = FxHashSet::default();
        for &node in &nodes {
            if Equation::position(equations, node).is_some()
                || node.args().iter().any(|arg| with_call.contains(arg))
            {
                with_call.insert(node);
            }
        }
        let mut uses = FxHashMap::from_iter([(&equation.body, vec![Expr::bool(true)])]);
        for &node in nodes.iter().rev().filter(|node| with_call.contains(*node)) {
            if !node.binders().is_empty() {
                return None;
            }
            let guard = Expr::any(uses.remove(node)?);
            for (position, arg) in node.args().iter().enumerate() {
                if with_call.contains(arg) {
                    uses.entry(arg).or_default().push(guard.and(&is_needed(node, position)));
                }
            }
            if let Some(callee) = Equation::position(equations, node) {
                calls.push(Recursion { caller, callee, guard, args: node.args().to_vec() });
            }
        }
    }
    Some(calls)
}

/// When evaluation from left to right needs the operand in this position.
fn is_needed(node: &Expr, position: usize) -> Expr {
    let earlier = &node.args()[..position];
    match (node.op(), position) {
        (Op::Ite, 1) => earlier[0].clone(),
        (Op::Ite, 2) => earlier[0].not(),
        (Op::And, _) => Expr::all(earlier.to_vec()),
        (Op::Or, _) => Expr::any(earlier.to_vec()).not(),
        _ => Expr::bool(true),
    }
}

impl Rank {
    /// Whether the function neither calls nor is called by any of the others, or itself.
    pub fn is_empty(&self) -> bool {
        self.inside.is_empty() && self.outside.is_empty()
    }

    fn components(&self, length: usize) -> Vec<Expr> {
        let part = |tuple: &[Expr], at: usize| tuple.get(at).cloned().unwrap_or(Expr::int(0));
        let choose = |at| self.domain.ite(&part(&self.inside, at), &part(&self.outside, at));
        (0..length).map(choose).collect()
    }
}

impl fmt::Display for Rank {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let show = |tuple: &[Expr]| match tuple {
            [only] => only.to_string(),
            _ => format!("({})", tuple.iter().map(Expr::to_string).collect::<Vec<_>>().join(", ")),
        };
        if self.domain.is_true() {
            return out.write_str(&show(&self.inside));
        }
        write!(out, "if {} then {} else {}", self.domain, show(&self.inside), show(&self.outside))
    }
}
