//! What is taken for granted about the initial state, and the check that it can be true.

use std::time::Instant;

use crate::effects::Library;
use crate::ir::{Equation, Expr, Function, Meaning, Op, Program, Var};
use crate::smt::{Answer, Interruption, Query, Solver};
use crate::source::Span;
use crate::verdict::{Assumption, Reason};

use super::axioms::{Consistency, consistency, terminating};
use super::plan::named_in;

const EFFORT: u64 = 500_000;

pub struct Start {
    /// The supplied conjuncts that are assumed of unknown initial values.
    pub(super) assumed: Vec<Span>,
    /// Enough, over the initial state, for those to hold whatever the procedures compute; and the axioms.
    pub constraints: Vec<Expr>,
    /// The program's axioms, or none if they are not known to have a model.
    pub(super) axioms: Vec<Expr>,
    /// Those that terminate.
    pub(super) equations: Vec<Equation>,
    pub assumptions: Vec<Assumption>,
    /// What the program states and a proof may not use.
    pub notes: Vec<Reason>,
}

impl Start {
    pub fn new(
        library: &Library,
        target: &Span,
        solver: &mut Solver,
        deadline: Instant,
    ) -> Result<Result<Start, Reason>, Interruption> {
        let program = &library.program;
        let (equations, diverging) = terminating(program, solver, deadline)?;
        let mut start = Start {
            assumed: Vec::new(),
            constraints: program.axioms.clone(),
            axioms: Vec::new(),
            equations,
            assumptions: Vec::new(),
            notes: diverging.iter().map(|function| not_terminating(function, target)).collect(),
        };
        if let Err(refusal) = start.admit_axioms(program, target, solver, deadline)? {
            return Ok(Err(refusal));
        }

        let is_open = |var: &Var| program.assumed_valid.contains(var);
        let mut open: Vec<String> = Vec::new();
        let mut of_state = Vec::new();
        for conjunct in
            program.invariant.iter().filter(|conjunct| conjunct.formula.mentions(is_open))
        {
            let initially =
                conjunct.formula.substitute(|var| var.is_global().then(|| library.initial(var)));
            of_state.push(for_any_functions(&initially, true));
            start.assumed.push(conjunct.span.clone());
            open.extend(
                conjunct
                    .formula
                    .vars()
                    .filter(|var| is_open(var))
                    .map(|var| format!("`{}`", var.name())),
            );
        }
        start.constraints.extend(of_state.iter().cloned());
        let defined = Equation::used_by(&program.equations, &program.axioms);
        start.constraints.extend(defined.iter().map(Equation::formula));
        let Some(first) = start.assumed.first() else { return Ok(Ok(start)) };
        open.sort();
        open.dedup();
        let names = open.join(", ");
        if !start.is_satisfiable(&of_state, solver, deadline)? {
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

    fn admit_axioms(
        &mut self,
        program: &Program,
        target: &Span,
        solver: &mut Solver,
        deadline: Instant,
    ) -> Result<Result<(), Reason>, Interruption> {
        if program.axioms.is_empty() {
            return Ok(Ok(()));
        }
        match consistency(program, &self.equations, solver, deadline)? {
            Consistency::Refuted => {
                let message = "the axioms contradict each other";
                return Ok(Err(Reason::new("contradictory-assumption", message, target)
                    .with_help("anything follows from them; correct or remove one")));
            }
            Consistency::Open => {
                let message = "no model of the axioms was found, so no proof may use them";
                let help = "give functions bodies in place of axioms, or try another --solver";
                self.notes.push(Reason::new("axioms-not-used", message, target).with_help(help));
            }
            Consistency::Shown => self.axioms.clone_from(&program.axioms),
        }
        let message = "the axioms are true".to_owned();
        self.assumptions.push(Assumption { code: "axioms", message });
        Ok(Ok(()))
    }

    /// Maps with one value in every cell are tried first: they need no reasoning about quantifiers.
    fn is_satisfiable(
        &self,
        of_state: &[Expr],
        solver: &mut Solver,
        deadline: Instant,
    ) -> Result<bool, Interruption> {
        let uniform = |formulas: &[Expr]| {
            Expr::all(formulas.to_vec()).substitute(|var| {
                let indexes = var.ty().indexes();
                let cell = var.expr().cell(&indexes.iter().map(Expr::zero).collect::<Vec<_>>());
                var.is_global()
                    .then(|| indexes.iter().rev().fold(cell, |cell, key| Expr::filled(key, cell)))
            })
        };
        let simple = uniform(if self.axioms.is_empty() { of_state } else { &self.constraints });
        let is_free_of_maps =
            !Expr::nodes([&simple]).iter().any(|node| matches!(node.op(), Op::Filled(_)));
        Ok(is_free_of_maps
            && matches!(solver.check(&query(vec![simple]), deadline)?, Answer::Sat(_))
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
    Query::exact(assertions, EFFORT)
}

fn not_terminating(function: &Function, target: &Span) -> Reason {
    let name = function.name();
    let message =
        format!("`{name}` was not shown to terminate, so no proof may use its definition");
    Reason::new("definition-not-used", message, target)
        .with_help("end the recursion for all arguments, negative ones too")
        .with_subject(name)
}

/// A formula that names no procedure or recursive function, and implies `formula` (is implied by
/// it, if not `positive`).
///
/// That some state and some function meet the invariant together is not enough: `g == f(1) + 1` is
/// met that way even if `f` returns `g`.
fn for_any_functions(formula: &Expr, positive: bool) -> Expr {
    let is_named = |node: &Expr| {
        named_in(node).is_some()
            || node.as_function().is_some_and(|it| it.meaning() == Meaning::Recursive)
    };
    match formula.op() {
        _ if !Expr::nodes([formula]).into_iter().any(is_named) => formula.clone(),
        Op::Not => for_any_functions(&formula.args()[0], !positive).not(),
        Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => formula
            .with_args(formula.args().iter().map(|arg| for_any_functions(arg, positive)).collect()),
        _ => Expr::bool(!positive),
    }
}
