//! Candidates for tables that a loop fills, or whose entries come from earlier entries. They say
//! which cells hold their true value, a function of the index that a `Claim::Table` defines.

use std::time::Instant;

use indexmap::IndexSet;

use super::candidates::{Candidates, index_like, number_in, plus, within};
use super::loops::limits;
use super::view::View;
use crate::ir::{Expr, Op, Var};
use crate::prove::{Claim, Encoding, Plan, Store};

pub fn find(encoding: &Encoding, deadline: Instant) -> IndexSet<Var> {
    let mut tables = IndexSet::new();
    for trace in &encoding.traces {
        let view = View::new(encoding, trace, deadline);
        let is_entry =
            |store: &&Store| !store.indexes.is_empty() && store.value.as_const().is_none();
        let is_derived = |store: &&Store| {
            store.in_loop.is_some()
                || view.reads(&store.value, &store.global)
                || store.indexes.iter().any(|index| view.reads_cache(index))
        };
        tables.extend(
            view.stores().filter(is_entry).filter(is_derived).map(|store| store.global.clone()),
        );
    }
    tables
}

pub fn is_table(plan: &Plan, global: &Var) -> bool {
    plan.policy.tables.contains(global)
        && !plan.policy.abandoned.contains(&Claim::Table(global.clone()))
}

pub fn propose(views: &[View], candidates: &mut Candidates) {
    for view in views {
        let plan = &view.encoding.plan;
        for store in
            view.stores().filter(|store| is_table(plan, &store.global) && !store.indexes.is_empty())
        {
            for_store(view, store, candidates);
        }
    }
}

fn for_store(view: &View, store: &Store, candidates: &mut Candidates) {
    let (plan, table) = (&view.encoding.plan, &store.global);
    let mut indexes = candidates.indexes(table);
    let last = store.indexes.get(indexes.len() - 1);
    let position =
        last.and_then(number_in).map(|number| candidates.variable("k", number.ty()).expr());
    if let (Some(like), Some(position), Some(index)) = (last, &position, indexes.last_mut()) {
        *index = index_like(like, position);
    }
    let (cell, initial) = (table.expr().cell(&indexes), plan.library.initial(table).cell(&indexes));
    let (is_true, is_initial) =
        (cell.equals(&plan.table_entry(table, &indexes)), cell.equals(&initial));
    let flags = view
        .stores()
        .map(|other| &other.global)
        .filter(|flag| flag.ty().indexes() == table.ty().indexes());
    for flag in flags.collect::<IndexSet<_>>() {
        let is_unset =
            flag.expr().cell(&indexes).equals(&plan.library.initial(flag).cell(&indexes));
        candidates.add(&[is_unset.not()], &is_true);
        candidates.add(&[is_unset], &is_initial);
    }
    if store.indexes.len() == indexes.len() {
        let own: Vec<Expr> = store.indexes.iter().map(|index| view.current(index)).collect();
        let arguments = view
            .tests(&store.path)
            .into_iter()
            .filter(|test| !test.reads_cache)
            .map(|test| test.current);
        let holds = table.expr().cell(&own).equals(&plan.table_entry(table, &own));
        candidates.add_at_exit(view, &Expr::all(arguments.collect::<Vec<_>>()).implies(&holds));
    }

    let (Some(index), Some((like, outer))) = (&position, indexes.split_last()) else { return };
    let is_same_kind = match store.value.op() {
        Op::Construct(_, constructor) => cell.unary(Op::Is(*constructor)),
        _ => Expr::bool(true),
    };
    let as_index = |term: &Expr| term.unary(Op::Convert(index.ty().clone()));
    for (frontier, start) in frontiers(view, table, outer) {
        for offset in [0, 1] {
            let (low, high) = (plus(&as_index(&start), offset), plus(&as_index(&frontier), offset));
            candidates.add(&[within(&low, index, &high)], &is_true);
            candidates.add(&[within(&low, index, &high)], &is_same_kind);
            candidates.add(&[index.binary(Op::Lt, &low)], &is_initial);
            let latest = table.expr().cell(outer).select(&index_like(like, &plus(&high, -1)));
            for scalar in view
                .stores()
                .map(|other| other.global.expr())
                .filter(|scalar| scalar.ty() == cell.ty())
            {
                candidates.add(&[], &scalar.equals(&latest));
            }
        }
    }

    // A loop that fills a fixed range, once or after each change of settings.
    let Some((run, written)) =
        store.in_loop.map(|run| &view.trace.loops[run]).zip(last.and_then(number_in))
    else {
        return;
    };
    for (counter, limit) in limits(run) {
        let at = |value: &Expr| {
            view.current(
                &written.instance(std::slice::from_ref(&counter.head), std::slice::from_ref(value)),
            )
        };
        let (low, high) = (at(&counter.start), at(&limit));
        if low.ty() != index.ty()
            || [&low, &high].iter().any(|end| end.mentions(|var| !var.is_global()))
        {
            continue;
        }
        let filled = within(&low, index, &high);
        candidates.add(&[filled.not()], &is_initial);
        for miss in view.tests(&run.head.path).iter().filter(|test| test.reads_cache) {
            candidates.add(&[miss.current.not(), filled.clone()], &is_true);
        }
    }
}

/// Counters that may say how far `table` is filled, each with its initial value.
pub fn frontiers(view: &View, table: &Var, outer: &[Expr]) -> IndexSet<(Expr, Expr)> {
    let library = view.encoding.plan.library;
    let outer_types = &table.ty().indexes()[..outer.len()];
    let counters = view
        .stores()
        .map(|store| &store.global)
        .filter(|counter| counter.ty().indexes() == outer_types);
    let with_start =
        counters.map(|counter| (counter.expr().cell(outer), library.initial(counter).cell(outer)));
    with_start.filter(|(counter, _)| counter.ty().is_integer()).collect()
}
