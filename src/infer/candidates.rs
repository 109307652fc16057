//! Collects candidate lemmas, and turns "these imply that" into a closed, readable formula.

use std::time::Instant;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::pending::stores_before_recursing;
use super::view::View;
use super::{facts, hits, records, results, slots, tables};
use crate::effects::Library;
use crate::ir::{Expr, Op, ProcId, Type, Var, walk};
use crate::prove::{Encoding, Lemma, Plan, Scope, Trace};

const MAX_CANDIDATES: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Breadth {
    Narrow,
    Wide,
}

#[derive(Default)]
pub struct Candidates {
    found: IndexSet<(Expr, Scope)>,
    /// Bound variables are shared by name, so that a candidate found twice is one candidate.
    bound: FxHashMap<(String, Type), Var>,
}

pub fn propose(encoding: &Encoding, breadth: Breadth, deadline: Instant) -> Vec<Lemma> {
    let helpers = helper_traces(encoding);
    let views: Vec<View> = encoding
        .traces
        .iter()
        .chain(&helpers)
        .map(|trace| View::new(encoding, trace, deadline))
        .collect();
    let mut candidates = Candidates::default();
    facts::never_written(&views, &mut candidates);
    let policy = &encoding.plan.policy;
    if policy.follows_rounds || policy.checks_client_calls {
        views.iter().for_each(|view| results::propose(view, &mut candidates));
    }
    let about_results = candidates.found.len();
    // No term says what a miss stores in an entry that it builds in place.
    let is_pending = |view: &&View| {
        policy.checks_client_calls
            && stores_before_recursing(encoding.plan.library, view.trace.procedure)
    };
    for view in views.iter().filter(|view| !is_pending(view)) {
        records::propose(view, &mut candidates);
        hits::from_miss_paths(view, breadth, &mut candidates);
        slots::from_companions(view, &views, breadth, &mut candidates);
    }
    if breadth == Breadth::Wide {
        facts::propose(&views, &mut candidates);
        tables::propose(&views, &mut candidates);
        for view in &views {
            hits::from_hit_paths(view, &mut candidates);
        }
    }
    if policy.follows_rounds {
        let others = candidates.found.split_off(about_results);
        candidates.found.extend(
            others.into_iter().filter(|(formula, _)| !is_about_a_search(formula, encoding)),
        );
    }
    candidates.into_lemmas(&encoding.plan)
}

/// The candidates of one source alone.
pub fn only(
    source: fn(&View, &mut Candidates),
    encoding: &Encoding,
    deadline: Instant,
) -> Vec<Lemma> {
    let mut candidates = Candidates::default();
    for trace in &encoding.traces {
        source(&View::new(encoding, trace, deadline), &mut candidates);
    }
    candidates.into_lemmas(&encoding.plan)
}

/// Whether `formula` speaks of where a loop over the cache ends. No sample can rule out such a
/// candidate, and they crowd out the rest.
fn is_about_a_search(formula: &Expr, encoding: &Encoding) -> bool {
    let library = encoding.plan.library;
    Expr::nodes([formula]).into_iter().any(|node| {
        let is_order = matches!(node.op(), Op::Lt | Op::Le);
        is_order && node.args().iter().any(|side| encoding.is_loop_symbol(side))
            || encoding.is_loop_symbol(node)
                && (node.ty().as_map().is_some()
                    || !library.globals_in([node]).is_disjoint(library.written()))
    })
}

/// An inlined callee's cache is best described in terms of its own parameters.
fn helper_traces(encoding: &Encoding) -> Vec<Trace> {
    let (plan, library) = (&encoding.plan, encoding.plan.library);
    let checked = plan.checked();
    let helpers = plan
        .reachable()
        .into_iter()
        .filter(|id| !checked.contains(id) && has_own_cache(library, *id));
    helpers.filter_map(|id| encoding.trace(id).ok()).collect()
}

pub fn has_own_cache(library: &Library, id: ProcId) -> bool {
    let mut written = walk(&library.program[id].body).flat_map(|stmt| stmt.targets());
    library.keeps_state(id) && written.any(Var::is_global)
}

impl Candidates {
    fn into_lemmas(self, plan: &Plan) -> Vec<Lemma> {
        let lemmas =
            self.found.into_iter().filter_map(|(formula, scope)| Lemma::new(formula, scope, plan));
        lemmas.take(MAX_CANDIDATES).collect()
    }

    /// Proposes that, for all values of the local variables, `premises` imply `conclusion`.
    pub fn add(&mut self, premises: &[Expr], conclusion: &Expr) {
        if self.found.len() >= 2 * MAX_CANDIDATES {
            return;
        }
        let mut formulas: Vec<Expr> = premises.iter().flat_map(Expr::conjuncts).collect();
        let mut conclusion = conclusion.clone();
        while let Some((var, value)) = formulas.iter().find_map(solve) {
            let replace = |formula: &Expr| {
                formula.instance(std::slice::from_ref(&var), std::slice::from_ref(&value))
            };
            formulas = formulas.iter().flat_map(|formula| replace(formula).conjuncts()).collect();
            conclusion = replace(&conclusion);
        }
        if formulas.contains(&conclusion) {
            return;
        }
        let body = Expr::all(formulas).implies(&conclusion);
        if body.as_const().is_some() || !body.mentions(Var::is_global) {
            return;
        }
        let inner: Vec<&Var> = Expr::nodes([&body]).into_iter().flat_map(Expr::binders).collect();
        let free: Vec<Var> =
            body.vars().filter(|var| !var.is_global() && !inner.contains(var)).cloned().collect();
        let mut bound: Vec<Var> = Vec::new();
        for var in &free {
            let mut name = var.name().to_owned();
            while bound.iter().any(|other| other.name() == name) {
                name.push('_');
            }
            bound.push(self.variable(&name, var.ty()));
        }
        let body = body.instance(&free, &bound.iter().map(Var::expr).collect::<Vec<_>>());
        self.found.insert((Expr::forall(bound, body), Scope::Invariant));
    }

    /// Proposes that `formula` holds whenever the procedure of `view` returns.
    pub fn add_at_exit(&mut self, view: &View, formula: &Expr) {
        let (plan, id) = (&view.encoding.plan, view.trace.procedure);
        if plan.is_summarised(id) {
            let parameters: Vec<Expr> =
                plan.library.program[id].parameters.iter().map(Var::expr).collect();
            self.found
                .insert((formula.instance(&view.trace.parameters, &parameters), Scope::Exit(id)));
        }
    }

    pub fn variable(&mut self, name: &str, ty: &Type) -> Var {
        let entry = self.bound.entry((name.to_owned(), ty.clone()));
        entry.or_insert_with(|| Var::local(name, ty.clone())).clone()
    }

    /// Variables for all the indexes of a map.
    pub fn indexes(&mut self, map: &Var) -> Vec<Expr> {
        let name = |position: usize| {
            if position == 0 { "k".to_owned() } else { format!("k{}", position + 1) }
        };
        map.ty()
            .indexes()
            .iter()
            .enumerate()
            .map(|(position, ty)| self.variable(&name(position), ty).expr())
            .collect()
    }
}

/// A local variable, and the value that `equation` gives it.
pub fn solve(equation: &Expr) -> Option<(Var, Expr)> {
    let (Op::Eq, [left, right]) = (equation.op(), equation.args()) else { return None };
    [(left, right), (right, left)].into_iter().find_map(|(unknown, value)| {
        let var = unknown.as_var().filter(|var| !var.is_global())?;
        (!value.mentions(|other| other == var)).then(|| (var.clone(), value.clone()))
    })
}

/// The integer in an index: the index itself, or what a tagged value such as Python's holds.
pub fn number_in(index: &Expr) -> Option<&Expr> {
    let inner = match (index.op(), index.args()) {
        (Op::Construct(..), [inner]) => inner,
        _ => index,
    };
    inner.ty().is_integer().then_some(inner)
}

/// An index of the same form as `like`, for another number.
pub fn index_like(like: &Expr, number: &Expr) -> Expr {
    if like.ty().is_integer() { number.clone() } else { like.with_args(vec![number.clone()]) }
}

pub fn plus(term: &Expr, offset: i32) -> Expr {
    let op = if offset < 0 { Op::Sub } else { Op::Add };
    term.binary(op, &Expr::number(offset.abs(), term.ty()))
}

/// `low <= index < high`.
pub fn within(low: &Expr, index: &Expr, high: &Expr) -> Expr {
    let convert = |bound: &Expr| bound.unary(Op::Convert(index.ty().clone()));
    convert(low).binary(Op::Le, index).and(&index.binary(Op::Lt, &convert(high)))
}
