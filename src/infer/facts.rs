//! Small facts: bounds on counters, a stamp at most its epoch, a cell that keeps to a few values.

use indexmap::{IndexMap, IndexSet};

use super::candidates::Candidates;
use super::view::View;
use crate::ir::{Expr, Op, Var};
use crate::prove::old;

const MAX_CONSTANTS: usize = 4;

pub fn propose(views: &[View], candidates: &mut Candidates) {
    let Some(library) = views.first().map(|view| view.encoding.plan.library) else { return };
    let mut stored: IndexMap<&Var, IndexSet<Expr>> = IndexMap::new();
    let mut tests: IndexSet<Expr> = IndexSet::new();
    for view in views {
        for store in view.stores() {
            stored.entry(&store.global).or_default().insert(view.current(&store.value));
            tests.insert(view.current(&store.path.formula()));
        }
        tests.extend(view.trace.notes.outcome.iter().map(|outcome| view.current(outcome)));
    }
    let comparisons: Vec<&Expr> = Expr::nodes(tests.iter().chain(stored.values().flatten()))
        .into_iter()
        .filter(|node| matches!(node.op(), Op::Eq | Op::Lt | Op::Le | Op::Rem))
        .collect();

    for (&global, values) in &stored {
        let indexes = candidates.indexes(global);
        let (cell, initial) =
            (global.expr().cell(&indexes), library.initial(global).cell(&indexes));
        let constants =
            values.iter().filter(|value| value.ty() == cell.ty() && value.vars().next().is_none());
        let constants: Vec<&Expr> =
            [&initial].into_iter().chain(constants).take(MAX_CONSTANTS).collect();
        candidates.add(&[], &cell.equals(&initial));
        candidates.add(&[], &Expr::any(constants.iter().map(|constant| cell.equals(constant))));
        for view in views {
            about_calls(view, &indexes, &cell, &initial, candidates);
        }
        if !cell.ty().is_integer() {
            continue;
        }
        for constant in constants.iter().copied().chain([&Expr::zero(cell.ty())]) {
            candidates.add(&[], &constant.binary(Op::Le, &cell));
        }
        candidates.add(&[], &cell.binary(Op::Le, &initial));

        let involves =
            |node: &&&Expr| node.args().iter().any(|side| side.mentions(|var| var == global));
        let compared = comparisons.iter().filter(involves).flat_map(|node| node.args());
        let is_scalar =
            |term: &&Expr| term.as_var().is_some_and(|var| var.is_global() && var != global);
        let is_bound =
            |term: &&Expr| is_scalar(term) || term.as_const().is_some() && indexes.is_empty();
        let bounds: IndexSet<&Expr> =
            compared.filter(is_bound).chain(values.iter().filter(is_scalar)).collect();
        for bound in
            bounds.into_iter().filter(|bound| bound.ty() == cell.ty()).take(2 * MAX_CONSTANTS)
        {
            candidates.add(&[], &cell.binary(Op::Le, bound));
            candidates.add(&[], &cell.binary(Op::Lt, bound));
            if is_scalar(&bound) {
                candidates.add(&[], &cell.equals(bound));
            }
        }
    }
    for view in views {
        related_scalars(view, candidates);
    }
}

/// A global may be written only by code that no client can reach.
pub fn never_written(views: &[View], candidates: &mut Candidates) {
    let Some(plan) = views.first().map(|view| &view.encoding.plan) else { return };
    let is_written = |index: usize| {
        plan.entries.iter().any(|&id| plan.library.effects(id).writes.contains(index))
    };
    for index in plan.tracked.ones().filter(|&index| !is_written(index)) {
        let global = &plan.library.program.globals[index].var;
        let indexes = candidates.indexes(global);
        candidates.add(
            &[],
            &global.expr().cell(&indexes).equals(&plan.library.initial(global).cell(&indexes)),
        );
    }
}

/// A call may leave a cell as it was, or do so once it is filled, or only raise it.
fn about_calls(
    view: &View,
    indexes: &[Expr],
    cell: &Expr,
    initial: &Expr,
    candidates: &mut Candidates,
) {
    let bound: Vec<Var> = indexes.iter().filter_map(Expr::as_var).cloned().collect();
    let before = old(cell.as_cell().0).cell(indexes);
    let mut formulas = vec![cell.equals(&before), before.equals(initial).or(&cell.equals(&before))];
    formulas.extend(
        (cell.ty().is_integer() && indexes.is_empty()).then(|| before.binary(Op::Le, cell)),
    );
    for formula in formulas {
        candidates.add_at_exit(view, &Expr::forall(bound.clone(), formula));
    }
}

/// Scalars that are written together: one is set once another is, or the two move in step.
fn related_scalars(view: &View, candidates: &mut Candidates) {
    let scalars: Vec<_> =
        view.stores().filter(|store| store.global.ty().as_map().is_none()).take(8).collect();
    for (a, b) in scalars.iter().flat_map(|a| scalars.iter().map(move |b| (a, b))) {
        if a.global == b.global || !a.path.continues(&b.path) {
            continue;
        }
        let (first, second) = (a.global.expr(), b.global.expr());
        let is_initial = |scalar: &Expr| scalar.equals(&view.cold_cell(scalar));
        candidates.add(&[is_initial(&first)], &is_initial(&second));
        if first.ty().is_integer() && first.ty() == second.ty() {
            let gap = first.binary(Op::Sub, &second);
            candidates.add(&[], &gap.equals(&view.cold_cell(&gap)));
        }
    }
}
