//! Candidates for loops that do part of a longer run: they resume where an earlier call stopped, end
//! early at a hit, or move entries along while one slot is out of order.

use rustc_hash::FxHashMap;

use super::view::View;
use crate::ir::{Expr, Op, Var};
use crate::prove::{Encoding, Lemma, LoopRun, Scope};

/// An entry that holds a loop's total also shows that the loop stops.
pub fn loops_stop(encoding: &Encoding, lemmas: &[Lemma]) -> Vec<Lemma> {
    let stops = |lemma: &Lemma| {
        let formula = lemma.formula.rewrite(|node, _| {
            let mut parts = (*node.op() == Op::Eq).then(|| Expr::nodes([node]))?.into_iter();
            parts.find_map(|part| encoding.loop_stops(part))
        });
        (formula != lemma.formula).then(|| Lemma::new(formula, lemma.scope, &encoding.plan))?
    };
    lemmas.iter().filter_map(stops).collect()
}

pub fn at_head(view: &View, index: usize, invariant: &[Lemma]) -> Vec<Expr> {
    let run = &view.trace.loops[index];
    let mut formulas = on_the_cold_run(view, run);
    for lemma in invariant.iter().filter(|lemma| lemma.scope == Scope::Invariant) {
        formulas.extend(on_copies(view, run, &lemma.formula));
        formulas.extend(but_for_one_slot(view, index, &lemma.formula));
    }
    formulas
}

/// With nothing cached, the loop would end from here as it would from its start.
fn on_the_cold_run(view: &View, run: &LoopRun) -> Vec<Expr> {
    let heads: Vec<Var> = run.carried.iter().map(|carried| carried.head.clone()).collect();
    let starts: Vec<Expr> = run.carried.iter().map(|carried| carried.start.clone()).collect();
    let mut formulas = Vec::new();
    for last in run.carried.iter().filter_map(|carried| carried.last.as_ref()) {
        let (from_here, from_start) = (view.cold(last), view.cold(&last.instance(&heads, &starts)));
        formulas.push(from_here.equals(&from_start));
        let stops = |symbol: &Expr| view.encoding.loop_stops(symbol);
        formulas.extend(stops(&from_here).zip(stops(&from_start)).map(|(a, b)| a.implies(&b)));
    }
    formulas
}

/// The invariant, said of the locals that start as copies of the state.
fn on_copies(view: &View, run: &LoopRun, invariant: &Expr) -> Option<Expr> {
    let mut copies = FxHashMap::default();
    for carried in run.carried.iter().filter(|carried| !carried.var.is_global()) {
        let sources = alternatives(&carried.start).into_iter();
        let globals = sources.filter_map(|source| view.trace.notes.origins.get(source));
        copies.extend(globals.map(|global| (global, carried.head.expr())));
    }
    let formula = invariant.substitute(|var| copies.get(var).cloned());
    (formula != *invariant).then(|| run.head.of_globals(&formula, view.encoding.plan.library))
}

/// The invariant, for all slots but the one that the loop is about to write.
fn but_for_one_slot(view: &View, index: usize, invariant: &Expr) -> Vec<Expr> {
    let (run, Op::Forall(bound)) = (&view.trace.loops[index], invariant.op()) else {
        return Vec::new();
    };
    let body = run.head.of_globals(&invariant.args()[0], view.encoding.plan.library);
    let mut formulas = Vec::new();
    for store in view.stores().filter(|store| store.in_loop == Some(index)) {
        for cell in Expr::nodes([invariant]) {
            let (map, slots) = cell.as_cell();
            if map.as_var() == Some(&store.global) && slots.len() == store.indexes.len() {
                let slots =
                    slots.iter().map(|it| run.head.of_globals(it, view.encoding.plan.library));
                let is_written = Expr::all(slots.zip(&store.indexes).map(|(a, b)| a.equals(b)));
                formulas.push(Expr::forall(bound.clone(), is_written.or(&body)));
            }
        }
    }
    formulas
}

/// The terms that a conditional chooses between; a few, if there are many.
pub fn alternatives(term: &Expr) -> Vec<&Expr> {
    const MAX_STEPS: usize = 32;
    let (mut pending, mut found) = (vec![term], Vec::new());
    for _ in 0..MAX_STEPS {
        match pending.pop() {
            Some(next) if *next.op() == Op::Ite => pending.extend(&next.args()[1..]),
            Some(next) if !found.contains(&next) => found.push(next),
            Some(_) | None => {}
        }
    }
    found
}
