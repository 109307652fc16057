//! Candidates in terms of the procedure's own result, such as `memo[k] == f(k)`. They need no term
//! for what a miss computes, so they fit a miss that no term describes.

use indexmap::IndexSet;

use super::candidates::{Breadth, Candidates};
use super::hits::misses;
use super::view::View;
use crate::ir::{Expr, Function, Meaning, Op};
use crate::prove::{Encoding, Lemma, Scope};

pub fn propose(view: &View, candidates: &mut Candidates) {
    for (premise, conclusion) in right_entries(view) {
        candidates.add(&[premise], &conclusion);
    }
    let Some(outcome) = &view.trace.notes.outcome else { return };
    // Whatever a call starts from, it ends as if it had started with nothing cached.
    let moves_cells =
        |node: &Expr| node.ty().as_map().is_some() && view.encoding.is_loop_symbol(node);
    if view.depends_only_on_entry(outcome) && !Expr::nodes([outcome]).into_iter().any(moves_cells) {
        let preconditions = view.preconditions(&Default::default());
        candidates.add(&preconditions, &view.on_entry(outcome).equals(&view.cold(outcome)));
    }
    // A result that is passed back in is a fixed point, as the root of a tree is.
    let Some(result) = view.result() else { return };
    for position in (0..view.trace.parameters.len())
        .filter(|&at| result.args().get(at).is_some_and(|arg| arg.ty() == result.ty()))
    {
        let mut args = result.args().to_vec();
        args[position] = result.clone();
        candidates.add_at_exit(view, &result.with_args(args).equals(&result));
    }
}

/// A procedure may compute a function of its own signature that the supplied invariant names.
pub fn named_functions(encoding: &Encoding) -> Vec<Lemma> {
    let (plan, program) = (&encoding.plan, &encoding.plan.library.program);
    let nodes = Expr::nodes(program.invariant.iter().map(|conjunct| &conjunct.formula));
    let mut functions: IndexSet<&Function> =
        nodes.iter().filter_map(|node| node.as_function()).collect();
    functions.retain(|function| matches!(function.meaning(), Meaning::Free | Meaning::Recursive));
    let mut lemmas = Vec::new();
    for function in functions {
        for id in
            plan.checked().into_iter().filter(|&id| plan.is_summarised(id) && plan.is_claimed(id))
        {
            let result = plan.outcome(id, plan.inputs(id));
            if result.args().iter().map(Expr::ty).eq(function.parameters())
                && result.ty() == function.result()
            {
                let agrees = result.equals(&function.apply(result.args().to_vec()));
                lemmas.extend(Lemma::new(agrees, Scope::Exit(id), plan));
            }
        }
    }
    lemmas
}

/// For each hit test, over the parameters and the globals: if it passes, what it finds is the result,
/// and if it fails, a cell in which a total is built is still empty.
pub fn right_entries(view: &View) -> IndexSet<(Expr, Expr)> {
    let mut found = IndexSet::new();
    let (Some(outcome), Some(result)) = (&view.trace.notes.outcome, view.result()) else {
        return found;
    };
    let is_over_arguments = |term: &Expr| {
        term.free_vars().iter().all(|var| var.is_global() || view.trace.parameters.contains(var))
    };
    let outcome = view.on_entry(outcome);
    for store in view.stores() {
        let cell = view.cell(&store.global, &store.indexes);
        for miss in misses(view, store, Breadth::Wide) {
            let before = Expr::all(miss.before);
            let (premise, is_new) = (before.and(&miss.hit), before.and(&miss.hit.not()));
            if view.reads(&store.value, &store.global)
                && !store.indexes.is_empty()
                && [&is_new, &cell].into_iter().all(is_over_arguments)
            {
                found.insert((is_new, cell.equals(&view.cold_cell(&cell))));
            }
            let returned = given(&outcome, &premise);
            let value = if is_over_arguments(&returned) { returned } else { cell.clone() };
            if value.ty() == result.ty() && is_over_arguments(&premise) && is_over_arguments(&value)
            {
                found.insert((premise, value.equals(&result)));
            }
        }
    }
    found
}

/// `term` where `premise` holds, as far as its conjuncts occur there word for word.
fn given(term: &Expr, premise: &Expr) -> Expr {
    let facts = premise.conjuncts();
    term.rewrite(|node, _| match node.op() {
        Op::Const(_) => None,
        _ if facts.contains(node) => Some(Expr::bool(true)),
        _ => facts.iter().any(|fact| fact.not() == *node).then(|| Expr::bool(false)),
    })
}
