//! The paper's Section 5: `I₀ = init`, and `Iₖ = Simplify(Iₖ₋₁ ∨ Next(Iₖ₋₁, TB))`.

use indexmap::IndexSet;

use super::candidates::solve;
use crate::ir::{Expr, Op, Var};
use crate::prove::{Encoding, Event, Prover, Trace};
use crate::smt::{Answer, Arithmetic, Interruption, Query, Residue, instantiate};
use crate::symbolic::State;

const MAX_ROUNDS: usize = 3;
const MAX_DISJUNCTS: usize = 12;
const MAX_CASES: usize = 64;
const EFFORT: u64 = 100_000;

pub struct Iteration {
    /// I₀, I₁, and so on.
    pub candidates: Vec<Expr>,
    pub converged: bool,
}

/// Literals over the globals, and over local variables that are existentially quantified.
type Disjunct = Vec<Expr>;

impl Iteration {
    pub fn limit(mut self) -> Option<Expr> {
        self.candidates.pop().filter(|_| self.converged)
    }
}

pub fn iterate(prover: &mut Prover, encoding: &Encoding) -> Result<Iteration, Interruption> {
    let library = encoding.plan.library;
    let globals: Vec<Expr> =
        library.globals(&encoding.plan.tracked).map(|global| global.var.expr()).collect();
    let initial =
        globals.iter().map(|global| global.equals(&State::default().of_globals(global, library)));
    let mut disjuncts: Vec<Disjunct> = vec![initial.collect()];
    let mut candidates = vec![formula(&disjuncts)];
    for _ in 0..MAX_ROUNDS {
        let known = disjuncts.len();
        let reached: Vec<Disjunct> = encoding
            .traces
            .iter()
            .flat_map(|trace| next(&disjuncts, trace, &globals, encoding))
            .collect();
        for disjunct in reached {
            if disjuncts.len() > MAX_DISJUNCTS {
                return Ok(Iteration { candidates, converged: false });
            }
            let outside = [Expr::all(disjunct.clone()), formula(&disjuncts).not()];
            let own =
                locals(&disjunct).iter().map(|var| (var.name().to_owned(), var.expr())).collect();
            let assertions = instantiate(&outside, &[own], Residue::Dropped);
            let is_new = Query {
                assertions,
                probes: Vec::new(),
                arithmetic: Arithmetic::Exact,
                effort: EFFORT,
            };
            if !matches!(prover.solver.check(&is_new, prover.deadline)?, Answer::Unsat) {
                disjuncts.push(disjunct);
            }
        }
        if disjuncts.len() == known {
            return Ok(Iteration { candidates, converged: true });
        }
        candidates.push(formula(&disjuncts));
    }
    Ok(Iteration { candidates, converged: false })
}

/// The paper's `Next`: the states at each `assert`, if `invariant` held at each `assume`.
fn next(
    invariant: &[Disjunct],
    trace: &Trace,
    globals: &[Expr],
    encoding: &Encoding,
) -> Vec<Disjunct> {
    let library = encoding.plan.library;
    let values = |state: &State| {
        globals.iter().map(|global| state.of_globals(global, library)).collect::<Vec<_>>()
    };
    let mut assumed: Vec<&State> = Vec::new();
    let mut reached = Vec::new();
    for event in &trace.events {
        match event {
            Event::AssumeInvariant(point) => assumed.push(&point.state),
            Event::AssertInvariant(point) => {
                for (path, now) in cases(point.state.path.formula(), values(&point.state)) {
                    let equations =
                        globals.iter().zip(&now).map(|(global, value)| global.equals(value));
                    let mut products: Vec<Disjunct> =
                        vec![equations.chain(path.conjuncts()).collect()];
                    let used: IndexSet<&Expr> = Expr::nodes(&now)
                        .into_iter()
                        .filter(|node| node.as_var().is_some())
                        .collect();
                    for earlier in assumed
                        .iter()
                        .filter(|earlier| values(earlier).iter().any(|value| used.contains(value)))
                    {
                        let then = |disjunct: &Disjunct| {
                            renamed(disjunct)
                                .iter()
                                .map(|literal| earlier.of_globals(literal, library))
                                .collect::<Vec<_>>()
                        };
                        let extend = |product: &Disjunct| {
                            invariant
                                .iter()
                                .map(|d| [product.clone(), then(d)].concat())
                                .collect::<Vec<_>>()
                        };
                        products = products.iter().flat_map(extend).take(MAX_CASES).collect();
                    }
                    reached.extend(products.into_iter().filter_map(simplify));
                }
            }
            Event::Fact(_) | Event::LoopHead(_) | Event::LoopEdge { .. } | Event::Define(_) => {}
        }
    }
    reached
}

/// Splits `terms` into paths on which they have no conditionals.
fn cases(path: Expr, terms: Vec<Expr>) -> Vec<(Expr, Vec<Expr>)> {
    let (mut pending, mut done) = (vec![(path, terms)], Vec::new());
    while let Some((path, terms)) = pending.pop() {
        let conditional = Expr::nodes(&terms).into_iter().rfind(|node| *node.op() == Op::Ite);
        let Some(condition) = conditional
            .map(|node| node.args()[0].clone())
            .filter(|_| done.len() + pending.len() < MAX_CASES)
        else {
            done.push((path, terms));
            continue;
        };
        for (truth, literal) in [(false, condition.not()), (true, condition.clone())] {
            let decide = |term: &Expr| {
                term.rewrite(|node, _| (*node == condition).then(|| Expr::bool(truth)))
            };
            pending.push((decide(&path).and(&literal), terms.iter().map(decide).collect()));
        }
    }
    done
}

/// The paper's `Simplify`: solves for the locals, and forgets what is said only of those left.
fn simplify(mut literals: Disjunct) -> Option<Disjunct> {
    let is_constant = |(_, value): &(Var, Expr)| value.vars().next().is_none();
    while let Some((var, value)) = literals
        .iter()
        .filter_map(solve)
        .find(is_constant)
        .or_else(|| literals.iter().find_map(solve))
    {
        let replace = |literal: &Expr| {
            literal.instance(std::slice::from_ref(&var), std::slice::from_ref(&value)).conjuncts()
        };
        literals = literals.iter().flat_map(replace).collect();
    }
    let defines_global = |literal: &&Expr| {
        *literal.op() == Op::Eq && literal.args()[0].as_var().is_some_and(Var::is_global)
    };
    let needed: IndexSet<Var> = literals
        .iter()
        .filter(defines_global)
        .flat_map(|literal| literal.vars())
        .cloned()
        .collect();
    literals.retain(|literal| literal.vars().all(|var| var.is_global() || needed.contains(var)));
    Some(Expr::all(literals).conjuncts()).filter(|literals| !literals.iter().any(Expr::is_false))
}

fn locals(disjunct: &Disjunct) -> Vec<Var> {
    Expr::nodes(disjunct)
        .into_iter()
        .filter_map(Expr::as_var)
        .filter(|var| !var.is_global())
        .cloned()
        .collect()
}

/// With locals of its own, under distinct names.
fn renamed(disjunct: &Disjunct) -> Disjunct {
    let locals = locals(disjunct);
    let mut names: IndexSet<String> = IndexSet::new();
    let copy = |var: &Var| {
        let mut name = var.name().trim_end_matches('_').to_owned();
        while !names.insert(name.clone()) {
            name.push('_');
        }
        Var::local(name, var.ty().clone()).expr()
    };
    let copies: Vec<Expr> = locals.iter().map(copy).collect();
    disjunct.iter().map(|literal| literal.instance(&locals, &copies)).collect()
}

fn formula(disjuncts: &[Disjunct]) -> Expr {
    Expr::any(
        disjuncts
            .iter()
            .map(renamed)
            .map(|disjunct| Expr::exists(locals(&disjunct), Expr::all(disjunct))),
    )
}
