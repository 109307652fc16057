//! Caches that are made of functions: one that replaces itself, and one that a call makes.

use super::results;
use crate::front::python::syntax::{self, Expr, ExprKind, Name, Scope, StmtKind, Tree};

/// Whether a decorator of this name is taken for a cache.
pub fn is_cache_name(decorator: &str) -> bool {
    const CACHING: [&str; 7] = [
        "cache",
        "memoize",
        "memoise",
        "reify",
        "lazyproperty",
        "lazyclassproperty",
        "lazyattribute",
    ];
    const OTHER: [&str; 9] = [
        "control",
        "never",
        "noncache",
        "nonmemo",
        "clear",
        "page",
        "preload",
        "reset",
        "invalidat",
    ];
    let name = decorator.to_lowercase().replace('_', "");
    CACHING.iter().any(|it| name.contains(it)) && !OTHER.iter().any(|it| name.contains(it))
}

/// The function in `lru_cache(...)(function)`, `cache(function)` or the like.
pub fn cached_function(value: &Expr) -> Option<&Expr> {
    let ExprKind::Call(callee, arguments) = &value.kind else { return None };
    let maker = if let ExprKind::Call(inner, _) = &callee.kind { inner } else { callee };
    let [function] = &arguments.positional[..] else { return None };
    let name = maker.last_name()?;
    // Other names with these words are mostly those of stores, and of their getters.
    let is_decorator =
        ["cache", "cached", "lru_cache", "memoize"].contains(&name.trim_start_matches('_'));
    let is_function =
        function.last_name().is_some() || matches!(function.kind, ExprKind::Function(_));
    (is_decorator && is_function).then_some(function)
}

/// The attributes to which the function assigns a cached function.
pub fn cached_attributes(scope: &Scope) -> impl Iterator<Item = Name> {
    assignments(scope).filter_map(|(target, value)| match target.kind {
        ExprKind::Attribute(_, name) => cached_function(value).map(|_| name),
        _ => None,
    })
}

/// Whether it gives out a cached function of its own, and is no decorator.
pub fn returns_cached_function(tree: &Tree, scope: usize) -> bool {
    let outer = &tree.scopes[scope];
    let is_given = |name: Name| outer.parameters.iter().any(|it| it.name == name);
    let calls_given = |inner: &Scope| {
        let mut nodes = syntax::walk(&inner.body).flat_map(|it| it.parts().0).flat_map(Expr::nodes);
        nodes.any(|it| matches!(&it.kind, ExprKind::Call(callee, _) if matches!(callee.kind, ExprKind::Name(name) if is_given(name))))
    };
    inner_scopes(tree, scope).any(|inner| {
        inner.decorators.iter().any(|it| is_cache_name(it))
            && results(outer)
                .any(|it| matches!(it.kind, ExprKind::Name(name) if name == inner.name))
            && !calls_given(inner)
    })
}

/// Whether it is a decorator, or makes one, whose wrapper keeps the results of what it is given.
pub fn is_caching_decorator(tree: &Tree, scope: usize) -> bool {
    let inside =
        (scope + 1..tree.scopes.len()).take_while(|&it| tree.scopes[it].parent >= Some(scope));
    inside.filter(|&it| tree.scopes[it].kind == syntax::ScopeKind::Function).any(|inner| {
        let wrapper = &tree.scopes[inner];
        let maker = &tree.scopes[wrapper.parent.unwrap_or(scope)];
        let [given] = &maker.parameters[..] else { return false };
        let mut nodes = syntax::walk(&wrapper.body).flat_map(|it| it.parts().0).flat_map(Expr::nodes);
        nodes.any(|it| matches!(&it.kind, ExprKind::Call(callee, _) if matches!(callee.kind, ExprKind::Name(name) if name == given.name)))
            && results(maker).flat_map(Expr::nodes).any(|it| it.last_name() == Some(wrapper.name))
            && super::caching(tree, inner) == super::Caching::Evident
    })
}

/// Whether it computes its result, and leaves in its own place a function that only gives that.
pub(super) fn replaces_itself(tree: &Tree, scope: usize) -> bool {
    let outer = &tree.scopes[scope];
    let gives_result = |inner: &Scope| {
        matches!(&inner.body[..], [only] if matches!(&only.kind, StmtKind::Return(value)
            if matches!(value.kind, ExprKind::Name(name) if outer.locals.contains(name))
                && results(outer).any(|it| it.last_name() == value.last_name())))
    };
    let is_stand_in = |value: &Expr| match value.kind {
        ExprKind::Function(inner) => gives_result(&tree.scopes[inner]),
        ExprKind::Name(name) => {
            inner_scopes(tree, scope).any(|it| it.name == name && gives_result(it))
        }
        _ => false,
    };
    let lasts =
        |target: &Expr| !matches!(target.kind, ExprKind::Name(name) if outer.locals.contains(name));
    let mut set = syntax::walk(&outer.body).filter_map(|stmt| match &stmt.kind {
        StmtKind::Expr(Expr { kind: ExprKind::Call(callee, arguments), .. }) => {
            arguments.positional.last().filter(|_| callee.last_name() == Some("setattr"))
        }
        _ => None,
    });
    inner_scopes(tree, scope).next().is_some()
        && (assignments(outer).any(|(target, value)| lasts(target) && is_stand_in(value))
            || set.any(is_stand_in))
}

/// Whether it returns what a call gives that is passed a function, as to a helper that keeps results.
pub fn passes_function(tree: &Tree, scope: usize) -> bool {
    let is_function = |it: &Expr| match it.kind {
        ExprKind::Function(_) => true,
        ExprKind::Name(name) => {
            let owner = tree.owner(scope, name);
            inner_scopes(tree, owner)
                .any(|it| it.name == name && it.kind == syntax::ScopeKind::Function)
        }
        _ => false,
    };
    results(&tree.scopes[scope]).any(|result| {
        let result = if let ExprKind::Await(inner) = &result.kind { inner } else { result };
        let ExprKind::Call(callee, arguments) = &result.kind else { return false };
        // The key comes first. These are left out so that fewer modules need a summary.
        !matches!(callee.last_name(), None | Some("sub" | "subn" | "partial" | "getattr"))
            && arguments.positional.iter().skip(1).any(is_function)
    })
}

fn inner_scopes(tree: &Tree, scope: usize) -> impl Iterator<Item = &Scope> {
    let inside = tree.scopes[scope + 1..].iter().take_while(move |it| it.parent >= Some(scope));
    inside.filter(move |it| it.parent == Some(scope)).map(|it| &**it)
}

pub(super) fn assignments(scope: &Scope) -> impl Iterator<Item = (&Expr, &Expr)> {
    let all = syntax::walk(&scope.body).filter_map(|stmt| match &stmt.kind {
        StmtKind::Assign(targets, value) => Some(targets.iter().map(move |it| (it, value))),
        _ => None,
    });
    all.flatten()
}
