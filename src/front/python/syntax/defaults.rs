//! Tells a parameter that holds a cache from one that merely has a list or dict as its default.

use crate::front::python::known;
use crate::front::python::syntax::{
    self, Constant, Expr, ExprKind, Name, Parameter, Scope, StmtKind,
};

/// A parameter that is there to hold a cache or a helper, not to be passed.
pub fn keeps_default(scope: &Scope, parameter: &Parameter) -> bool {
    match parameter.default.as_ref().map(|default| &default.kind) {
        Some(ExprKind::Constant(Constant::None)) => is_table(scope, parameter.name),
        Some(ExprKind::List(_) | ExprKind::Dict(_) | ExprKind::Set(_)) => {
            !syntax::is_public(parameter.name) || !is_only_read(scope, parameter.name)
        }
        Some(ExprKind::Name(_) | ExprKind::Attribute(..) | ExprKind::Call(..)) => {
            !syntax::is_public(parameter.name) || is_table(scope, parameter.name)
        }
        _ => false,
    }
}

/// Whether the function uses the parameter, and only in ways that can neither edit nor keep it.
fn is_only_read(scope: &Scope, parameter: Name) -> bool {
    let leaves_alone = |row: &known::Known| row.mutates.is_empty();
    let read_by = |expr: &Expr| match &expr.kind {
        ExprKind::Call(callee, arguments) => match &callee.kind {
            ExprKind::Name(name) if known::lookup(name).is_some_and(leaves_alone) => {
                arguments.positional.iter().filter(|argument| is(argument, parameter)).count()
            }
            ExprKind::Attribute(object, method) if is(object, parameter) => {
                let is_known =
                    ["list", "dict", "set"].iter().any(|it| known::member(it, method).is_some());
                usize::from(is_known && !known::is_editing_method(method))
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
fn is_table(scope: &Scope, parameter: Name) -> bool {
    let is_item =
        |expr: &Expr| matches!(&expr.kind, ExprKind::Subscript(map, _) if is(map, parameter));
    let stores = syntax::walk(&scope.body).map(|stmt| match &stmt.kind {
        StmtKind::Assign(targets, _) => targets.iter().filter(|target| is_item(target)).count(),
        _ => 0,
    });
    let stores: usize = stores.sum();
    let is_get =
        |expr: &Expr| matches!(&expr.kind, ExprKind::Attribute(map, "get") if is(map, parameter));
    let fills = |expr: &Expr| matches!(&expr.kind, ExprKind::Attribute(map, "setdefault") if is(map, parameter));
    expressions(scope).any(fills)
        || stores > 0
            && expressions(scope).filter(|expr| is_item(expr) || is_get(expr)).count() > stores
}

fn expressions(scope: &Scope) -> impl Iterator<Item = &Expr> {
    syntax::walk(&scope.body).flat_map(|stmt| stmt.parts().0).flat_map(Expr::nodes)
}

fn is(expr: &Expr, variable: Name) -> bool {
    matches!(expr.kind, ExprKind::Name(name) if name == variable)
}
