//! Small patterns of expressions.

use crate::front::python::syntax::{Constant, Expr, ExprKind, Name};

/// Methods by which the builtin containers change.
pub const EDITING_METHODS: [Name; 16] = [
    "append",
    "appendleft",
    "extend",
    "insert",
    "add",
    "update",
    "setdefault",
    "pop",
    "popitem",
    "remove",
    "discard",
    "clear",
    "sort",
    "reverse",
    "difference_update",
    "intersection_update",
];

/// The last name of the callee, and the positional arguments.
pub fn call(expr: &Expr) -> Option<(Name, &[Expr])> {
    let ExprKind::Call(callee, arguments) = &expr.kind else { return None };
    Some((callee.last_name()?, &arguments.positional))
}

/// The receiver, the method, and the positional arguments.
pub fn method_call(expr: &Expr) -> Option<(&Expr, Name, &[Expr])> {
    let ExprKind::Call(callee, arguments) = &expr.kind else { return None };
    let ExprKind::Attribute(receiver, method) = &callee.kind else { return None };
    Some((receiver, method, &arguments.positional))
}

pub fn text(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Constant(Constant::Str(text)) => Some(text),
        _ => None,
    }
}

pub fn is_name(expr: &Expr, name: &str) -> bool {
    matches!(expr.kind, ExprKind::Name(own) if own == name)
}

pub fn has_name(nodes: &[&Expr], name: &str) -> bool {
    nodes.iter().any(|it| is_name(it, name))
}

/// Whether one of them is a variable, an attribute or a string of this name.
pub fn spells<'a>(nodes: impl IntoIterator<Item = &'a Expr>, name: &str) -> bool {
    nodes.into_iter().any(|it| it.last_name().or(text(it)) == Some(name))
}

pub fn is_constant(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Constant(_))
}

pub fn is_empty_container(expr: &Expr) -> bool {
    let is_maker =
        |name: Name| matches!(name, "set" | "list") || name.to_lowercase().contains("dict");
    match (&expr.kind, call(expr)) {
        (ExprKind::List(_) | ExprKind::Dict(_), _) => expr.operands().is_empty(),
        (_, Some(("defaultdict", _))) => true,
        (_, Some((name, _))) => is_maker(name) && expr.operands().len() == 1,
        _ => false,
    }
}

/// Whether it is named as a class is.
pub fn is_class_name(name: &str) -> bool {
    name.trim_start_matches('_').starts_with(char::is_uppercase)
}
