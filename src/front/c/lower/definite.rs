//! Whether a local has a value when it is read. Most checks of that are plainly true, and are removed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Expr, Label, Procedure, Stmt, StmtKind, Type, Var, walk};
use crate::source::Span;
use crate::verdict::Reason;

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

/// A local that only a miss sets is most likely one that was meant to be `static`. Assuming its read
/// away would prove the cache by ruling out every hit, so the read gives an unknown value instead.
/// Where a loop or a callee sets it, a proof could not tell, and the assumption stays.
pub fn doubt_state_dependent(procedure: &mut Procedure, flagged: &FxHashMap<Var, Var>) {
    let tests_state = |stmt: &Stmt| matches!(&stmt.kind, StmtKind::If { condition, .. } if condition.vars().any(Var::is_global));
    if !walk(&procedure.body).any(tests_state) {
        return;
    }
    let mut doubted: FxHashSet<Var> = walk(&procedure.body)
        .flat_map(Stmt::targets)
        .filter(|&var| flagged.contains_key(var))
        .cloned()
        .collect();
    for stmt in walk(&procedure.body) {
        let unclear: Vec<&Var> = match &stmt.kind {
            StmtKind::Loop { body, .. } => walk(body).flat_map(Stmt::targets).collect(),
            StmtKind::Assign { target, value, .. } if value.as_const().is_none() => vec![target],
            _ => Vec::new(),
        };
        doubted.retain(|flag| !unclear.contains(&flag));
    }
    doubt(&mut procedure.body, &|flag| {
        flagged.get(flag).filter(|_| doubted.contains(flag) && !flag.is_global()).cloned()
    });
}

fn doubt(body: &mut Vec<Stmt>, value_of: &impl Fn(&Var) -> Option<Var>) {
    for mut stmt in std::mem::take(body) {
        match &mut stmt.kind {
            StmtKind::Assume(condition) => {
                let writes: Vec<Var> = condition.vars().filter_map(value_of).collect();
                if let Some(first) = writes.first() {
                    let reason = uninitialised(first.name(), &stmt.span)
                        .with_help("if it is part of the cache, make it `static`");
                    let then = vec![Stmt::new(
                        StmtKind::Unmodelled { reason, writes, calls_back: false },
                        &stmt.span,
                    )];
                    body.push(Stmt::new(
                        StmtKind::If { condition: condition.not(), then, otherwise: Vec::new() },
                        &stmt.span,
                    ));
                    *condition =
                        condition.substitute(|var| value_of(var).map(|_| Expr::bool(true)));
                }
            }
            StmtKind::If { then, otherwise, .. } => {
                doubt(then, value_of);
                doubt(otherwise, value_of);
            }
            StmtKind::Block { body, .. } | StmtKind::Loop { body, .. } => doubt(body, value_of),
            _ => {}
        }
        body.push(stmt);
    }
}

pub fn uninitialised(name: &str, span: &Span) -> Reason {
    Reason::new("uninitialised-read", format!("`{name}` may be read before it is written"), span)
        .with_subject("uninitialised memory")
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
