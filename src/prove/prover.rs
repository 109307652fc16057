//! Puts the prover's questions to the solver: cheaply first, then with more precision.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::Encoding;
use super::initial::Start;
use crate::effects::Library;
use crate::ir::{Expr, Op, ProcId, Type, Value, Var};
use crate::smt::{
    Answer, Arithmetic, Binding, Interruption, Query, Residue, Solver, has_quantifier, instantiate,
    is_hard_arithmetic,
};
use crate::verdict::Reason;

const QUICK_EFFORT: u64 = 3_000_000;
const EXACT_EFFORT: u64 = 400_000;
const THOROUGH_UNFOLDING: usize = 6;

pub struct Prover<'a, 's> {
    pub library: &'a Library,
    pub solver: &'s mut Solver,
    pub deadline: Instant,
    pub start: Start,
    pub depth: Depth,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    /// Hard arithmetic is uninterpreted, and quantifiers are instantiated.
    Quick,
    /// If that fails, arithmetic is exact and loops are unfolded further.
    Exact,
    /// If that fails too, the solver is given the quantifiers.
    Quantified,
}

/// Whether any of `cases` can hold.
pub(super) struct Question {
    pub cases: Vec<Expr>,
    pub bindings: Vec<Binding>,
    pub probes: Vec<Expr>,
    /// False where loop symbols must not be given their definitions.
    pub may_unfold: bool,
}

pub(super) enum Reply {
    /// The query that was unsatisfiable.
    Impossible(Query),
    /// A model of an abstraction: the indexes of the cases that hold in it, and the probes' values.
    Possible(Vec<usize>, FxHashMap<Expr, Value>),
    Undecided,
}

/// Constants for the bound variables of goals. Goals are alternatives, so they can share them, and
/// then the premises need instances for one set only.
#[derive(Default)]
pub(super) struct Skolems(Vec<Var>);

impl<'a, 's> Prover<'a, 's> {
    /// The inner error refuses assumptions from which anything would follow.
    pub fn new(
        library: &'a Library,
        target: ProcId,
        solver: &'s mut Solver,
        deadline: Instant,
    ) -> Result<Result<Self, Reason>, Interruption> {
        let start = Start::new(library, &library.program[target].span, solver, deadline)?;
        Ok(start.map(|start| Prover { library, solver, deadline, start, depth: Depth::Exact }))
    }

    pub(super) fn ask(
        &mut self,
        encoding: &Encoding,
        question: &Question,
    ) -> Result<Reply, Interruption> {
        let axioms = Expr::all(self.library.program.axioms.clone());
        let formulas: Vec<Expr> = question.cases.iter().cloned().chain([axioms]).collect();
        let build = |residue, arithmetic, rounds| {
            let mut cases = instantiate(&formulas, &question.bindings, residue);
            let rounds = if question.may_unfold { rounds } else { 0 };
            let mut assertions = encoding.recurrences.borrow().unfoldings(&cases, rounds);
            assertions.extend(cases.pop());
            assertions.push(Expr::any(cases.clone()));
            // A solver cannot give the value of a quantified formula.
            let mut probes =
                if cases.len() == 1 || has_quantifier(&cases) { Vec::new() } else { cases.clone() };
            probes.extend(question.probes.iter().cloned());
            let effort = if arithmetic == Arithmetic::Exact { EXACT_EFFORT } else { QUICK_EFFORT };
            (Query { assertions, probes, arithmetic, effort }, cases)
        };

        let mut attempts = vec![build(Residue::Dropped, Arithmetic::Uninterpreted, 1)];
        let mut reply = Reply::Undecided;
        let mut tried = 0;
        while let Some((query, cases)) = attempts.pop() {
            match self.solver.check(&query, self.deadline)? {
                Answer::Unsat => return Ok(Reply::Impossible(query)),
                Answer::Sat(model)
                    if !has_quantifier(&cases) || matches!(reply, Reply::Undecided) =>
                {
                    let holds = |&index: &usize| {
                        cases.len() == 1 || model.get(&cases[index]) == Some(&Value::Bool(true))
                    };
                    reply = Reply::Possible((0..cases.len()).filter(holds).collect(), model);
                }
                Answer::Sat(_) | Answer::Unknown => {}
            }
            tried += 1;
            if tried == 1 && self.depth >= Depth::Exact {
                if self.depth == Depth::Quantified && has_quantifier(&formulas) {
                    attempts.push(build(Residue::Kept, Arithmetic::Exact, 1));
                }
                let exact = build(Residue::Dropped, Arithmetic::Exact, THOROUGH_UNFOLDING);
                let is_new = exact.0.assertions != query.assertions
                    || Expr::nodes(&query.assertions).into_iter().any(is_hard_arithmetic);
                attempts.extend(is_new.then_some(exact));
            }
        }
        Ok(reply)
    }
}

impl Question {
    pub fn new(cases: Vec<Expr>, bindings: Vec<Binding>) -> Question {
        Question { cases, bindings, probes: Vec::new(), may_unfold: true }
    }
}

impl Skolems {
    /// `goal` for some values of its outermost universal variables.
    pub fn open(&mut self, goal: &Expr) -> Expr {
        let Op::Forall(bound) = goal.op() else { return goal.clone() };
        let mut chosen: Vec<Expr> = Vec::new();
        for var in bound {
            chosen.push(self.unused(var.name(), var.ty(), &chosen));
        }
        goal.args()[0].instance(bound, &chosen)
    }

    fn unused(&mut self, name: &str, ty: &Type, used: &[Expr]) -> Expr {
        let fits = |var: &&Var| var.name() == name && var.ty() == ty && !used.contains(&var.expr());
        self.0.iter().find(fits).map(Var::expr).unwrap_or_else(|| {
            self.0.push(Var::local(name, ty.clone()));
            self.0[self.0.len() - 1].expr()
        })
    }

    pub fn binding(&self) -> Binding {
        self.0.iter().map(|var| (var.name().to_owned(), var.expr())).collect()
    }
}
