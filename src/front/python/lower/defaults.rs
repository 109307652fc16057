//! Tells a parameter that holds a cache from one that merely has a list or dict as its default.

use crate::front::python::known;
use crate::front::python::syntax::{self, Expr, ExprKind, Name, Scope, StmtKind};

/// Whether the function uses the parameter, and only in ways that can neither edit nor keep it.
pub fn is_only_read(scope: &Scope, parameter: Name) -> bool {
    let leaves_alone = |row: &known::Known| row.mutates.is_empty();
    let read_by = |expr: &Expr| match &expr.kind {
        ExprKind::Call(callee, arguments) => match &callee.kind {
            ExprKind::Name(name) if known::lookup(name).is_some_and(leaves_alone) => {
                arguments.positional.iter().filter(|argument| is(argument, parameter)).count()
            }
            ExprKind::Attribute(object, method) if is(object, parameter) => {
                let rows = known::members_named(method);
                usize::from(!rows.is_empty() && rows.iter().all(|row| leaves_alone(row)))
            }
            _ => 0,
        },
        ExprKind::Compare(..)
        | ExprKind::Binary(..)
        | ExprKind::Comprehension(..)
        | ExprKind::Starred(_)
        | ExprKind::Format(..) => {
            expr.operands().into_iter().filter(|operand| is(operand, parameter)).count()
        }
        _ => 0,
    };
    let heads = syntax::walk(&scope.body).filter(|stmt| {
        matches!(&stmt.kind, StmtKind::For { iterable: it, .. } | StmtKind::If(it, ..) if is(it, parameter))
    });
    let reads = expressions(scope).map(read_by).sum::<usize>() + heads.count();
    reads > 0 && reads == expressions(scope).filter(|expr| is(expr, parameter)).count()
}

/// Whether the function both stores in the parameter by key and looks a key up.
pub fn is_table(scope: &Scope, parameter: Name) -> bool {
    let is_item =
        |expr: &Expr| matches!(&expr.kind, ExprKind::Subscript(map, _) if is(map, parameter));
    let stores = syntax::walk(&scope.body).map(|stmt| match &stmt.kind {
        StmtKind::Assign(targets, _) => targets.iter().filter(|target| is_item(target)).count(),
        _ => 0,
    });
    let stores: usize = stores.sum();
    let is_get =
        |expr: &Expr| matches!(&expr.kind, ExprKind::Attribute(map, "get") if is(map, parameter));
    stores > 0 && expressions(scope).filter(|expr| is_item(expr) || is_get(expr)).count() > stores
}

fn expressions(scope: &Scope) -> impl Iterator<Item = &Expr> {
    syntax::walk(&scope.body).flat_map(|stmt| stmt.parts().0).flat_map(Expr::nodes)
}

fn is(expr: &Expr, variable: Name) -> bool {
    matches!(expr.kind, ExprKind::Name(name) if name == variable)
}
