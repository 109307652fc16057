//! Removes the checks that a local has a value where it plainly has, and then their flags.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Expr, Label, Procedure, Stmt, StmtKind, Type, Var, walk};

/// The locals that are certainly true. `None` where no path arrives.
type Known = Option<FxHashSet<Var>>;

pub fn drop_needless_checks(procedure: &mut Procedure) {
    simplify(&mut procedure.body, Some(FxHashSet::default()), &mut FxHashMap::default());
    loop {
        let operands = Expr::nodes(walk(&procedure.body).flat_map(Stmt::operands));
        let read: FxHashSet<Var> = operands
            .into_iter()
            .filter_map(Expr::as_var)
            .chain(&procedure.results)
            .cloned()
            .collect();
        if !remove_unread(&mut procedure.body, &read) {
            return;
        }
    }
}

fn is_flag(var: &Var) -> bool {
    !var.is_global() && *var.ty() == Type::Bool
}

fn meet(a: Known, b: Known) -> Known {
    match (a, b) {
        (Some(a), Some(b)) => Some(&a & &b),
        (a, b) => a.or(b),
    }
}

fn simplify(body: &mut [Stmt], mut known: Known, breaks: &mut FxHashMap<Label, Known>) -> Known {
    for stmt in body {
        let mut now = known?;
        // What a loop writes is forgotten at its head, unless it only ever sets it.
        let sets =
            |stmt: &Stmt| matches!(&stmt.kind, StmtKind::Assign { value, .. } if value.is_true());
        let inside = if let StmtKind::Loop { body, .. } = &stmt.kind {
            walk(body).collect()
        } else {
            vec![&*stmt]
        };
        for target in inside.into_iter().filter(|stmt| !sets(stmt)).flat_map(Stmt::targets) {
            now.remove(target);
        }
        known = match &mut stmt.kind {
            StmtKind::Assume(condition) => {
                *condition =
                    condition.substitute(|var| now.contains(var).then(|| Expr::bool(true)));
                now.extend(condition.as_var().filter(|var| is_flag(var)).cloned());
                Some(now)
            }
            StmtKind::Assign { target, value, .. } => {
                now.extend((is_flag(target) && value.is_true()).then(|| target.clone()));
                Some(now)
            }
            StmtKind::If { then, otherwise, .. } => meet(
                simplify(then, Some(now.clone()), breaks),
                simplify(otherwise, Some(now), breaks),
            ),
            StmtKind::Block { label, body } => {
                meet(simplify(body, Some(now), breaks), breaks.remove(label).flatten())
            }
            StmtKind::Loop { label, body } => {
                simplify(body, Some(now), breaks);
                breaks.remove(label).flatten()
            }
            StmtKind::Break(label) => {
                let joined = meet(breaks.remove(label).flatten(), Some(now));
                breaks.insert(*label, joined);
                None
            }
            StmtKind::Return => None,
            StmtKind::Call { .. } | StmtKind::Havoc(_) | StmtKind::Unmodelled { .. } => Some(now),
        };
    }
    known
}

/// Whether it removed anything.
fn remove_unread(body: &mut Vec<Stmt>, read: &FxHashSet<Var>) -> bool {
    let before = body.len();
    body.retain(|stmt| match &stmt.kind {
        StmtKind::Assume(condition) => !condition.is_true(),
        StmtKind::Assign { target, .. } => !is_flag(target) || read.contains(target),
        _ => true,
    });
    let mut removed = body.len() < before;
    for stmt in body {
        removed |= match &mut stmt.kind {
            StmtKind::If { then, otherwise, .. } => {
                remove_unread(then, read) | remove_unread(otherwise, read)
            }
            StmtKind::Block { body, .. } | StmtKind::Loop { body, .. } => remove_unread(body, read),
            _ => false,
        };
    }
    removed
}
