//! Moves out of each loop the branches that leave it.
//!
//! A search that stores on its way out then only reads, and a proof needs no invariant to know
//! that the table is the same in every round.

use crate::ir::{Label, Stmt, StmtKind, walk};

pub fn hoist(body: &mut [Stmt]) {
    let labels = walk(body).filter_map(|stmt| match stmt.kind {
        StmtKind::Block { label, .. } | StmtKind::Loop { label, .. } => Some(label.0),
        _ => None,
    });
    let mut last = labels.max().unwrap_or(0);
    hoist_in(body, &mut || {
        last += 1;
        Label(last)
    });
}

fn hoist_in(body: &mut [Stmt], new_label: &mut impl FnMut() -> Label) {
    for stmt in body {
        stmt.bodies_mut().for_each(|inner| hoist_in(inner, new_label));
        let StmtKind::Loop { label, body } = &mut stmt.kind else { continue };
        let (exit, mut taken) = (*label, Vec::new());
        take_exits(body, &mut Vec::new(), &mut taken, new_label);
        if taken.is_empty() {
            continue;
        }
        // Each branch follows a block that its old place breaks out of. The outermost block takes
        // over the loop's label.
        *label = new_label();
        let span = stmt.span.clone();
        let mut body = vec![stmt.clone(), Stmt::new(StmtKind::Break(exit), &span)];
        for (label, branch) in taken {
            body = [Stmt::new(StmtKind::Block { label, body }, &span)]
                .into_iter()
                .chain(branch)
                .collect();
        }
        stmt.kind = StmtKind::Block { label: exit, body };
    }
}

/// `inside` are the labels between the loop and `body`.
fn take_exits(
    body: &mut Vec<Stmt>,
    inside: &mut Vec<Label>,
    taken: &mut Vec<(Label, Vec<Stmt>)>,
    new_label: &mut impl FnMut() -> Label,
) {
    let stays =
        |stmt: &Stmt| matches!(&stmt.kind, StmtKind::Break(label) if inside.contains(label));
    let may_write_state = |stmt: &Stmt| {
        matches!(stmt.kind, StmtKind::Call { .. }) || stmt.targets().iter().any(|it| it.is_global())
    };
    let start = body
        .iter()
        .rposition(|stmt| walk(std::slice::from_ref(stmt)).any(stays))
        .map_or(0, |it| it + 1);
    let leaves =
        body.last().is_some_and(|last| matches!(last.kind, StmtKind::Break(_) | StmtKind::Return));
    if leaves && walk(&body[start..]).any(may_write_state) {
        let (label, branch) = (new_label(), body.split_off(start));
        body.push(Stmt::new(StmtKind::Break(label), &branch[0].span));
        taken.push((label, branch));
    }
    for stmt in body {
        let depth = inside.len();
        match stmt.kind {
            StmtKind::Loop { .. } => continue,
            StmtKind::Block { label, .. } => inside.push(label),
            _ => {}
        }
        stmt.bodies_mut().for_each(|inner| take_exits(inner, inside, taken, new_label));
        inside.truncate(depth);
    }
}
