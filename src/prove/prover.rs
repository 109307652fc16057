//! Puts the prover's questions to the solver: cheaply first, then with more precision.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::Encoding;
use super::initial::Start;
use crate::effects::Library;
use crate::ir::{Equation, Expr, Op, ProcId, Type, Value, Var};
use crate::smt::{
    Answer, Arithmetic, Binding, Interruption, Query, Residue, Solver, has_quantifier, instantiate,
    is_hard_arithmetic, outline,
};
use crate::verdict::Reason;

const EFFORT_PER_NODE: u64 = 200;
const COST_OF_UNKNOWN: usize = 40_000;
/// How deep a recursive function is replaced by its body.
const MAX_UNFOLDINGS: usize = 3;

pub struct Prover<'a, 's> {
    pub library: &'a Library,
    pub solver: &'s mut Solver,
    pub deadline: Instant,
    pub start: Start,
    pub depth: Depth,
    /// The nodes that may still be sent to the solver. After that, every question is undecided.
    pub budget: usize,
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
    /// Definitions of procedures' symbols, which must be known to terminate.
    pub equations: Vec<Equation>,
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
        Ok(start.map(|start| Prover {
            library,
            solver,
            deadline,
            start,
            depth: Depth::Exact,
            budget: usize::MAX,
        }))
    }

    pub(super) fn ask(
        &mut self,
        encoding: &Encoding,
        question: &Question,
    ) -> Result<Reply, Interruption> {
        let mut reply = Reply::Undecided;
        let mut asked: Option<Query> = None;
        for depth in [Depth::Quick, Depth::Exact, Depth::Quantified] {
            if depth > self.depth || self.budget == 0 {
                break;
            }
            if Instant::now() >= self.deadline {
                return Err(Interruption::OutOfTime);
            }
            let (query, cases) = self.query(encoding, question, depth);
            let is_exact_now = depth == Depth::Exact
                && Expr::nodes(&query.assertions).into_iter().any(is_hard_arithmetic);
            let is_same = |asked: &Query| asked.assertions == query.assertions && !is_exact_now;
            if asked.as_ref().is_some_and(is_same)
                || depth == Depth::Quantified && !has_quantifier(&query.assertions)
            {
                continue;
            }
            let answer = self.solver.check(&query, self.deadline)?;
            let penalty = if matches!(answer, Answer::Unknown) { COST_OF_UNKNOWN } else { 0 };
            self.budget =
                self.budget.saturating_sub(Expr::nodes(&query.assertions).len() + penalty);
            match answer {
                Answer::Unsat => return Ok(Reply::Impossible(query)),
                Answer::Sat(model)
                    if depth < Depth::Quantified || matches!(reply, Reply::Undecided) =>
                {
                    let holds = |&index: &usize| {
                        cases.len() == 1 || model.get(&cases[index]) == Some(&Value::Bool(true))
                    };
                    reply = Reply::Possible((0..cases.len()).filter(holds).collect(), model);
                }
                Answer::Sat(_) | Answer::Unknown => {}
            }
            asked = Some(query);
        }
        Ok(reply)
    }

    /// The indexes of some `switches` that, if true, make every case impossible.
    pub(super) fn core(
        &mut self,
        encoding: &Encoding,
        question: &Question,
        switches: &[Expr],
    ) -> Result<Option<Vec<usize>>, Interruption> {
        let (query, _) = self.query(encoding, question, self.depth.min(Depth::Exact));
        self.solver.core(&Query { probes: switches.to_vec(), ..query }, self.deadline)
    }

    /// With the cases as they stand in it.
    fn query(&self, encoding: &Encoding, question: &Question, depth: Depth) -> (Query, Vec<Expr>) {
        let (residue, arithmetic, rounds, effort) = match depth {
            Depth::Quick => (Residue::Dropped, Arithmetic::Uninterpreted, 1, 400_000),
            Depth::Exact => (Residue::Dropped, Arithmetic::Exact, 6, 400_000),
            Depth::Quantified => (Residue::Kept, Arithmetic::Exact, 1, 100_000),
        };
        let axioms = Expr::all(self.start.axioms.clone());
        let formulas: Vec<Expr> = question.cases.iter().cloned().chain([axioms]).collect();
        let mut cases = instantiate(&formulas, &question.bindings, residue);
        let equations = [&self.start.equations[..], &question.equations].concat();
        let mut assertions = Equation::instances(&equations, &cases, rounds.min(MAX_UNFOLDINGS));
        if depth == Depth::Quantified {
            assertions.extend(Equation::used_by(&equations, &cases).iter().map(Equation::formula));
        }
        if question.may_unfold {
            let (recurrences, used) =
                (encoding.recurrences.borrow(), [&cases[..], &assertions].concat());
            assertions.extend(recurrences.unfoldings(&used, rounds));
            if encoding.plan.policy.follows_rounds {
                assertions.extend(recurrences.single_rounds(&used));
            }
        }
        if depth == Depth::Quick {
            let outlined = outline(&[&cases[..], &assertions].concat());
            let (head, tail) = outlined.split_at(cases.len());
            (cases, assertions) = (head.to_vec(), tail.to_vec());
        }
        assertions.extend(cases.pop());
        assertions.push(Expr::any(cases.clone()));
        // A solver cannot give the value of a quantified formula.
        let mut probes =
            if cases.len() == 1 || has_quantifier(&cases) { Vec::new() } else { cases.clone() };
        probes.extend(question.probes.iter().cloned());
        let effort = effort + EFFORT_PER_NODE * Expr::nodes(&question.cases).len() as u64;
        (Query { assertions, probes, arithmetic, effort }, cases)
    }
}

impl Question {
    pub fn new(cases: Vec<Expr>, bindings: Vec<Binding>) -> Question {
        Question { cases, bindings, probes: Vec::new(), may_unfold: true, equations: Vec::new() }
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
