//! Candidates for the heads of loops that touch state.

use std::time::Instant;

use indexmap::IndexSet;

use super::candidates::{index_like, number_in, plus, within};
use super::rounds;
use super::tables::{frontiers, is_table};
use super::view::View;
use crate::ir::{Expr, Op, Var};
use crate::prove::{Carried, Encoding, Lemma, LoopRun, Scope, Store};

/// `invariant` may be broken inside a loop, so each conjunct is a candidate of its own there.
pub fn propose(encoding: &Encoding, invariant: &[Lemma], deadline: Instant) -> Vec<Lemma> {
    let (plan, mut lemmas) = (&encoding.plan, Vec::new());
    for trace in &encoding.traces {
        let view = View::new(encoding, trace, deadline);
        let matters = |run: &LoopRun| run.touches_state || plan.policy.follows_rounds;
        for (index, run) in trace.loops.iter().enumerate().filter(|(_, run)| matters(run)) {
            let changes = |var: &Var| run.carried.iter().any(|carried| carried.var == *var);
            let affected = invariant
                .iter()
                .filter(|lemma| lemma.scope == Scope::Invariant && lemma.formula.mentions(changes));
            let mut formulas: IndexSet<Expr> =
                affected.map(|lemma| run.head.of_globals(&lemma.formula, plan.library)).collect();
            formulas.extend(about_counters(run));
            for store in view.stores().filter(|store| store.in_loop == Some(index)) {
                formulas.extend(about_filling(&view, run, store));
            }
            if plan.policy.follows_rounds {
                formulas.extend(rounds::at_head(&view, index, invariant));
            }
            lemmas.extend(
                formulas
                    .into_iter()
                    .filter_map(|formula| Lemma::for_loop(formula, trace, index, plan)),
            );
        }
    }
    lemmas
}

/// Whether the variable goes up by a constant each round; `None` if it is no counter.
fn counts_up(carried: &Carried) -> Option<bool> {
    let mut next = &carried.next;
    while let (Op::Convert(_), [inner]) = (next.op(), next.args()) {
        next = inner;
    }
    let (op @ (Op::Add | Op::Sub), [base, step]) = (next.op(), next.args()) else { return None };
    let is_positive = *step.as_const()?.as_int()? > 0.into();
    (carried.var.ty().is_integer() && without_conversions(base) == &carried.head.expr())
        .then_some(is_positive == (*op == Op::Add))
}

fn without_conversions(term: &Expr) -> &Expr {
    match (term.op(), term.args()) {
        (Op::Convert(to), [inner]) if to.is_integer() && inner.ty().is_integer() => {
            without_conversions(inner)
        }
        _ => term,
    }
}

/// Each rising counter that the loop compares with a fixed term, and the value at which it stops.
pub fn limits(run: &LoopRun) -> Vec<(&Carried, Expr)> {
    let is_fixed =
        |term: &Expr| !term.mentions(|var| run.carried.iter().any(|carried| carried.head == *var));
    let limit = |test: Expr| {
        let (counter, end, is_inclusive) = match (test.op(), test.args()) {
            (op @ (Op::Lt | Op::Le), [counter, end]) => (counter, end, *op == Op::Le),
            (Op::Not, [inner]) if matches!(inner.op(), Op::Lt | Op::Le) => {
                (&inner.args()[1], &inner.args()[0], *inner.op() == Op::Lt)
            }
            (Op::Not, [inner]) if *inner.op() == Op::Eq => {
                (&inner.args()[0], &inner.args()[1], false)
            }
            _ => return None,
        };
        let carried = run
            .carried
            .iter()
            .find(|carried| without_conversions(counter) == &carried.head.expr())?;
        let end = (counts_up(carried)? && is_fixed(end))
            .then(|| end.unary(Op::Convert(carried.var.ty().clone())))?;
        Some((carried, plus(&end, i32::from(is_inclusive))))
    };
    run.continues.iter().flat_map(Expr::conjuncts).filter_map(limit).collect()
}

/// For each rising counter in `term`, that it is no less than the constant it starts from.
pub fn constant_starts(view: &View, term: &Expr) -> Vec<Expr> {
    let counters = view.trace.loops.iter().flat_map(|run| &run.carried);
    let used = counters.filter(|c| {
        counts_up(c) == Some(true)
            && c.start.as_const().is_some()
            && term.mentions(|var| *var == c.head)
    });
    used.map(|counter| counter.start.binary(Op::Le, &counter.head.expr())).collect()
}

/// For each counter, that it has not passed back over its start.
pub fn counter_bounds(view: &View) -> Vec<Expr> {
    let bound = |counter: &Carried| {
        let (start, head) = (&counter.start, &counter.head.expr());
        counts_up(counter)
            .map(|up| if up { start.binary(Op::Le, head) } else { head.binary(Op::Le, start) })
    };
    view.trace.loops.iter().flat_map(|run| &run.carried).filter_map(bound).collect()
}

fn about_counters(run: &LoopRun) -> Vec<Expr> {
    let mut formulas = Vec::new();
    let integers: Vec<&Carried> =
        run.carried.iter().filter(|carried| carried.var.ty().is_integer()).collect();
    for (position, carried) in integers.iter().enumerate() {
        let (head, start) = (carried.head.expr(), &carried.start);
        match counts_up(carried) {
            Some(true) => formulas.push(start.binary(Op::Le, &head)),
            Some(false) => formulas.push(head.binary(Op::Le, start)),
            None if carried.var.is_global() => formulas.push(start.binary(Op::Le, &head)),
            // An index that a search or a probe moves around.
            None => formulas.push(Expr::zero(head.ty()).binary(Op::Le, &head)),
        }
        for other in integers[..position].iter().filter(|other| other.var.ty() == head.ty()) {
            if counts_up(carried).or(counts_up(other)).is_some()
                && (carried.var.is_global() || other.var.is_global())
            {
                let gap = head.binary(Op::Sub, &other.head.expr());
                formulas.push(gap.equals(&start.binary(Op::Sub, &other.start)));
            }
        }
    }
    for (counter, limit) in limits(run) {
        let head = counter.head.expr();
        formulas.push(head.binary(Op::Le, &limit).or(&head.equals(&counter.start)));
    }
    formulas
}

/// What the cells behind the index that `store` writes hold, and that those ahead are untouched.
fn about_filling(view: &View, run: &LoopRun, store: &Store) -> Vec<Expr> {
    let plan = &view.encoding.plan;
    let Some((like, outer)) = store.indexes.split_last() else { return Vec::new() };
    let Some(written) = number_in(like) else { return Vec::new() };
    let moves = |carried: &&Carried| {
        counts_up(carried).is_some() && written.mentions(|var| *var == carried.head)
    };
    let Some((counter, table)) =
        run.carried.iter().find(moves).zip(run.carried.iter().find(|c| c.var == store.global))
    else {
        return Vec::new();
    };
    let at = |term: &Expr, value: &Expr| {
        term.instance(std::slice::from_ref(&counter.head), std::slice::from_ref(value))
    };
    let bound = Var::local("k", written.ty().clone());
    let (index, first) = (bound.expr(), at(written, &counter.start));
    let (row, key) = (table.head.expr().cell(outer), index_like(like, &index));
    let every = |range: Expr, value: &Expr| {
        Expr::forall(vec![bound.clone()], range.implies(&row.select(&key).equals(value)))
    };
    let done = match counts_up(counter) {
        Some(true) => within(&first, &index, written),
        _ => written.binary(Op::Lt, &index).and(&index.binary(Op::Le, &first)),
    };

    let mut formulas = vec![every(done.not(), &table.start.cell(outer).select(&key))];
    let is_plain_index = without_conversions(written) == &counter.head.expr();
    let value = at(&store.value, &index.unary(Op::Convert(counter.var.ty().clone())));
    if (is_plain_index || value == store.value)
        && !value.mentions(|var| run.carried.iter().any(|c| c.head == *var))
        && !view.is_chosen(&value)
    {
        formulas.push(every(done.clone(), &value));
    }
    if is_table(plan, &store.global) && store.value.ty().as_map().is_none() {
        let entry = plan.table_entry(&store.global, &[outer, std::slice::from_ref(&key)].concat());
        let entry = run.head.of_globals(&entry, plan.library);
        formulas.push(every(done, &entry));
        for (_, start) in frontiers(view, &store.global, outer) {
            formulas.extend(
                [0, 1].map(|offset| every(within(&plus(&start, offset), &index, written), &entry)),
            );
        }
        // A local may carry the latest entries.
        for local in
            run.carried.iter().filter(|c| c.var.ty() == entry.ty() && counts_up(c).is_none())
        {
            formulas.extend([-1, -2].map(|back| {
                local.head.expr().equals(&row.select(&index_like(like, &plus(written, back))))
            }));
        }
    }
    formulas
}
