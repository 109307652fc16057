//! What code does to keep callers from editing a cached value.

use crate::front::python::syntax::{Expr, ExprKind, Name, Stmt, StmtKind, Tree};

/// Such as `list(items)`, `items.copy()`, `items[:]` or `{**items}`.
pub fn is_shallow_copy(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(callee, given) => {
            let is_of_one = matches!(&given.positional[..], [only] if !matches!(only.kind, ExprKind::Comprehension(..)));
            callee.last_name() == Some("copy")
                || is_of_one && matches!(callee.last_name(), Some("list" | "dict" | "set"))
        }
        ExprKind::Subscript(_, bounds) => {
            matches!(&bounds.kind, ExprKind::Slice(all) if all.iter().all(|it| matches!(it.kind, ExprKind::Constant(super::syntax::Constant::None))))
        }
        ExprKind::List(all) => matches!(&all[..], [Expr { kind: ExprKind::Starred(_), .. }]),
        ExprKind::Dict(all) => matches!(&all[..], [(None, _)]),
        _ => false,
    }
}

/// Whether the function only raises, itself or through one that its module defines.
pub fn only_refuses(tree: &Tree, scope: usize) -> bool {
    let raises = |body: &[Stmt]| matches!(body, [Stmt { kind: StmtKind::Raise(_), .. }]);
    let names_refusal =
        |name: Name| tree.scopes.iter().any(|it| it.name == name && raises(&it.body));
    match &tree.scopes[scope].body[..] {
        [Stmt { kind: StmtKind::Expr(call) | StmtKind::Return(call), .. }] => {
            matches!(&call.kind, ExprKind::Call(callee, _) if callee.last_name().is_some_and(names_refusal))
        }
        body => raises(body),
    }
}
