//! What is taken for granted about the initial state, and the check that it can be true.

use std::time::Instant;

use crate::effects::Library;
use crate::ir::{Expr, Op, Var};
use crate::smt::{Answer, Arithmetic, Interruption, Query, Solver};
use crate::source::Span;
use crate::verdict::{Assumption, Reason};

use super::plan::named_in;

const EFFORT: u64 = 500_000;

pub struct Start {
    /// The supplied conjuncts that are assumed of unknown initial values.
    pub(super) assumed: Vec<Span>,
    /// Enough, over the initial state, for those to hold whatever the procedures compute; and the axioms.
    pub constraints: Vec<Expr>,
    pub assumptions: Vec<Assumption>,
}

impl Start {
    pub fn new(
        library: &Library,
        target: &Span,
        solver: &mut Solver,
        deadline: Instant,
    ) -> Result<Result<Start, Reason>, Interruption> {
        let program = &library.program;
        let mut start = Start {
            assumed: Vec::new(),
            constraints: program.axioms.clone(),
            assumptions: Vec::new(),
        };
        if !program.axioms.is_empty() {
            if matches!(start.check(solver, deadline)?, Answer::Unsat) {
                let reason = Reason::new(
                    "contradictory-assumption",
                    "the axioms contradict each other",
                    target,
                );
                return Ok(Err(
                    reason.with_help("anything follows from them; correct or remove one")
                ));
            }
            let message = "the axioms are true".to_owned();
            start.assumptions.push(Assumption { code: "axioms", message });
        }

        let is_open = |var: &Var| program.assumed_valid.contains(var);
        let mut open: Vec<String> = Vec::new();
        for conjunct in
            program.invariant.iter().filter(|conjunct| conjunct.formula.mentions(is_open))
        {
            let initially =
                conjunct.formula.substitute(|var| var.is_global().then(|| library.initial(var)));
            start.constraints.push(for_any_procedures(&initially, true));
            start.assumed.push(conjunct.span.clone());
            open.extend(
                conjunct
                    .formula
                    .vars()
                    .filter(|var| is_open(var))
                    .map(|var| format!("`{}`", var.name())),
            );
        }
        let Some(first) = start.assumed.first() else { return Ok(Ok(start)) };
        open.sort();
        open.dedup();
        let names = open.join(", ");
        if !start.is_satisfiable(solver, deadline)? {
            let message = format!(
                "no initial value of {names} was found that meets the invariant, so it cannot be assumed"
            );
            let reason = Reason::new("contradictory-assumption", message, first);
            return Ok(Err(
                reason.with_help("give the initial value with --init NAME=VALUE or {:init VALUE}")
            ));
        }
        let message =
            format!("the unknown initial value of {names} satisfies the supplied invariant");
        start.assumptions.push(Assumption { code: "initial-state", message });
        Ok(Ok(start))
    }

    /// Maps with one value in every cell are tried first: they need no reasoning about quantifiers.
    fn is_satisfiable(&self, solver: &mut Solver, deadline: Instant) -> Result<bool, Interruption> {
        let uniform = Expr::all(self.constraints.clone()).substitute(|var| {
            let indexes = var.ty().indexes();
            let cell = var.expr().cell(&indexes.iter().map(Expr::zero).collect::<Vec<_>>());
            var.is_global()
                .then(|| indexes.iter().rev().fold(cell, |cell, key| Expr::filled(key, cell)))
        });
        let is_free_of_maps =
            !Expr::nodes([&uniform]).iter().any(|node| matches!(node.op(), Op::Filled(_)));
        Ok(is_free_of_maps
            && matches!(solver.check(&query(vec![uniform]), deadline)?, Answer::Sat(_))
            || matches!(self.check(solver, deadline)?, Answer::Sat(_)))
    }

    fn check(&self, solver: &mut Solver, deadline: Instant) -> Result<Answer, Interruption> {
        solver.check(&query(self.constraints.clone()), deadline)
    }

    /// Whether the constraints allow all of `facts`.
    pub fn allows(
        &self,
        facts: Vec<Expr>,
        solver: &mut Solver,
        deadline: Instant,
    ) -> Result<bool, Interruption> {
        let together = query([self.constraints.clone(), facts].concat());
        Ok(self.constraints.is_empty()
            || matches!(solver.check(&together, deadline)?, Answer::Sat(_)))
    }
}

fn query(assertions: Vec<Expr>) -> Query {
    Query { assertions, probes: Vec::new(), arithmetic: Arithmetic::Exact, effort: EFFORT }
}

/// A formula that names no procedure and implies `formula` (is implied by it, if not `positive`).
///
/// That some state and some function meet the invariant together is not enough: `g == f(1) + 1` is
/// met that way even if `f` returns `g`.
fn for_any_procedures(formula: &Expr, positive: bool) -> Expr {
    match formula.op() {
        _ if !Expr::nodes([formula]).into_iter().any(|node| named_in(node).is_some()) => {
            formula.clone()
        }
        Op::Not => for_any_procedures(&formula.args()[0], !positive).not(),
        Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => formula.with_args(
            formula.args().iter().map(|arg| for_any_procedures(arg, positive)).collect(),
        ),
        _ => Expr::bool(!positive),
    }
}
