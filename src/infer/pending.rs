//! Candidates for a procedure that marks its entry, or builds its result there, before it recurses.
//!
//! The entries of the calls in progress are wrong for a while. That is harmless if each call keeps to
//! a *region*: the arguments that it can lead to. It needs the entries in its region to be right,
//! leaves them right, and changes no others.

use indexmap::IndexSet;

use super::loops::counter_bounds;
use super::results::right_entries;
use super::view::View;
use crate::effects::Library;
use crate::ir::{Expr, Op, ProcId, Stmt, StmtKind, Var, walk};
use crate::prove::{Encoding, Event, Lemma, PointKind, Prover, Scope, old};
use crate::smt::Interruption;

/// Sums and differences of parameters are tried as measures for this many.
const MAX_COMBINED: usize = 4;

/// A call that a procedure makes of itself.
struct Inner {
    path: Expr,
    args: Vec<Expr>,
}

/// Whether some store can come before a call that leads back to the procedure.
pub fn stores_before_recursing(library: &Library, id: ProcId) -> bool {
    let callee = |stmt: &Stmt| match stmt.kind {
        StmtKind::Call { callee, .. } => Some(callee),
        _ => None,
    };
    let recurses = |stmt: &Stmt| callee(stmt).is_some_and(|id| library.is_recursive(id));
    let stores = |stmt: &Stmt| {
        stmt.targets().iter().any(|var| var.is_global() && var.ty().as_map().is_some())
            || !recurses(stmt)
                && callee(stmt).is_some_and(|id| !library.effects(id).writes.is_clear())
    };
    let loop_does_both = |stmt: &Stmt| matches!(&stmt.kind, StmtKind::Loop { body, .. } if walk(body).any(stores) && walk(body).any(recurses));
    let body = &library.program[id].body;
    library.is_recursive(id)
        && (walk(body).skip_while(|stmt| !stores(stmt)).skip(1).any(recurses)
            || walk(body).any(loop_does_both))
}

pub fn propose(prover: &mut Prover, encoding: &Encoding) -> Result<Vec<Lemma>, Interruption> {
    let mut lemmas = Vec::new();
    for trace in encoding.traces.iter().filter(|trace| trace.notes.outcome.is_some()) {
        let view = View::new(encoding, trace, prover.deadline);
        let others: Vec<Var> = trace.parameters.iter().map(Var::fresh).collect();
        if encoding.plan.is_summarised(trace.procedure)
            && let Some(region) = region(prover, &view, &others)?
        {
            lemmas.extend(within(&view, &others, &region));
        }
    }
    Ok(lemmas)
}

/// That the arguments `others` are no further from the end of the recursion than the parameters, in
/// each way in which no inner call goes further. Where all those are level, further ways may decide.
fn region(prover: &mut Prover, view: &View, others: &[Var]) -> Result<Option<Expr>, Interruption> {
    let (parameters, calls) = (&view.trace.parameters, inner_calls(view));
    let for_others =
        |term: &Expr| term.instance(parameters, &others.iter().map(Var::expr).collect::<Vec<_>>());
    let numbers: Vec<Expr> =
        parameters.iter().filter(|it| it.ty().is_integer()).map(Var::expr).collect();
    let mut combined = Vec::new();
    for (position, a) in numbers.iter().enumerate().take(MAX_COMBINED) {
        for b in numbers[..position].iter().filter(|b| b.ty() == a.ty()) {
            combined.extend([Op::Add, Op::Sub].map(|op| a.binary(op, b)));
        }
    }
    let (mut region, mut level) = (Expr::bool(true), Expr::bool(true));
    let mut pending = vec![combined, numbers];
    while let Some(mut measures) = pending.pop().filter(|_| !calls.is_empty()) {
        let both_ways =
            |it: &Expr| [for_others(it).binary(Op::Le, it), it.binary(Op::Le, &for_others(it))];
        let bounds: Vec<Expr> = measures.iter().flat_map(both_ways).collect();
        let mut holds = vec![true; bounds.len()];
        let mut is_decided = true;
        for Inner { path, args } in &calls {
            let at_call = |formula: &Expr| formula.instance(others, args);
            let formulas: Vec<Expr> =
                bounds.iter().chain([&Expr::bool(false)]).map(at_call).collect();
            let implied =
                prover.solver.implied(&path.and(&at_call(&level)), &formulas, prover.deadline)?;
            is_decided &= implied[bounds.len()];
            holds.iter_mut().zip(implied).for_each(|(holds, implied)| *holds &= implied);
        }
        if is_decided {
            break;
        }
        let kept =
            bounds.iter().zip(&holds).filter(|(_, holds)| **holds).map(|(bound, _)| bound.clone());
        region = region.and(&level.implies(&Expr::all(kept)));
        let mut is_monotone = holds.chunks(2).map(|ways| ways.contains(&true));
        let used: Vec<Expr> =
            measures.extract_if(.., |_| is_monotone.next() == Some(true)).collect();
        level = level.and(&Expr::all(used.iter().map(|it| for_others(it).equals(it))));
        pending.extend((!used.is_empty()).then_some(measures));
    }
    Ok((!region.is_true()).then_some(region))
}

fn inner_calls(view: &View) -> Vec<Inner> {
    let assumed = view.trace.notes.assumed.iter().map(|(path, it)| path.formula().implies(it));
    let assumed = Expr::all(assumed.collect::<Vec<_>>());
    let inner = |event: &Event| {
        let Event::AssertInvariant(point) = event else { return None };
        let call = point.call.as_ref().filter(|call| call.procedure == view.trace.procedure)?;
        let mut known = vec![assumed.clone(), point.state.path.formula()];
        known.extend(counter_bounds(view));
        (point.kind == PointKind::BeforeCall)
            .then(|| Inner { path: Expr::all(known), args: call.args.clone() })
    };
    view.trace.events.iter().filter_map(inner).collect()
}

fn within(view: &View, others: &[Var], region: &Expr) -> Vec<Lemma> {
    let (plan, trace) = (&view.encoding.plan, view.trace);
    let (library, id) = (plan.library, trace.procedure);
    let other_args: Vec<Expr> = others.iter().map(Var::expr).collect();
    let for_others = |term: &Expr| term.instance(&trace.parameters, &other_args);
    let wherever = |range: &Expr, fact: &Expr| Expr::forall(others.to_vec(), range.implies(fact));
    let declared: Vec<Expr> = library.program[id].parameters.iter().map(Var::expr).collect();
    let lemma = |formula: Expr, scope| {
        Lemma::new(formula.instance(&trace.parameters, &declared), scope, plan)
    };

    let mut lemmas = Vec::new();
    let mut in_loops = Vec::new();
    let cells: IndexSet<Expr> =
        view.stores().map(|store| view.cell(&store.global, &store.indexes)).collect();
    for (premise, conclusion) in right_entries(view) {
        let is_right = for_others(&premise.implies(&conclusion));
        lemmas.extend(lemma(Expr::forall(others.to_vec(), is_right.clone()), Scope::Client));
        lemmas.extend(lemma(wherever(region, &is_right), Scope::Call(id)));
        let is_own =
            Expr::all(trace.parameters.iter().map(|it| for_others(&it.expr()).equals(&it.expr())));
        in_loops.push((wherever(&region.and(&is_own.not()), &is_right), None));
    }
    for cell in cells.iter().filter(|cell| cell.ty().as_map().is_none()).map(for_others) {
        let (map, indexes) = cell.as_cell();
        let is_kept = |before: &Expr| wherever(&region.not(), &cell.equals(&before.cell(&indexes)));
        lemmas.extend(lemma(is_kept(&old(map)), Scope::Exit(id)));
        let before = Var::local("before", map.ty().clone());
        in_loops.push((is_kept(&before.expr()), Some((before, map.clone()))));
    }
    for (index, run) in trace.loops.iter().enumerate().filter(|(_, run)| run.touches_state) {
        for (formula, before) in &in_loops {
            let at_head = run.head.of_globals(formula, library).substitute(|var| {
                let (_, map) = before.as_ref().filter(|(before, _)| before == var)?;
                Some(view.entry().of_globals(map, library))
            });
            lemmas.extend(Lemma::for_loop(at_head, trace, index, plan));
        }
    }
    lemmas
}
