//! The functions of a module that can be targets, and which of them to check for a private cache.

use rustc_hash::FxHashSet;

use super::caching::returns_value;
use super::syntax::{
    self, Expr, ExprKind, Form, Name, Scope, ScopeKind, Stmt, StmtKind, TextRange, Tree, Usage,
    is_public,
};

/// Decorators that are known to add no cache.
const PLAIN_DECORATORS: [Name; 10] = [
    "property",
    "setter",
    "deleter",
    "getter",
    "staticmethod",
    "classmethod",
    "abstractmethod",
    "overload",
    "contextmanager",
    "final",
];
/// With more public callers than this, a private cache is checked itself.
const MAX_CALLERS: usize = 6;

/// A function of the module or of a class in it.
pub struct Candidate {
    pub name: String,
    pub range: TextRange,
    /// Absent for `name = decorator(function)`.
    pub scope: Option<usize>,
    /// Only running the module's body shows whether a cache is put around it.
    pub may_be_wrapped: bool,
}

pub fn candidates(tree: &Tree) -> Vec<Candidate> {
    let mut all: Vec<Candidate> = Vec::new();
    for (index, scope) in tree.scopes.iter().enumerate() {
        if scope.parent.is_some_and(|parent| tree.function_around(parent).is_some()) {
            continue;
        } else if scope.kind != ScopeKind::Function {
            all.extend(
                syntax::walk(&scope.body).flat_map(|stmt| assigned_functions(tree, scope, stmt)),
            );
        } else if !scope.name.starts_with('<')
            && !scope
                .decorators
                .iter()
                .any(|role| matches!(*role, "setter" | "deleter" | "overload"))
        {
            let may_be_wrapped =
                scope.decorators.iter().any(|name| !PLAIN_DECORATORS.contains(name));
            all.push(Candidate {
                name: scope.qualified.clone(),
                range: scope.range,
                scope: Some(index),
                may_be_wrapped,
            });
        }
    }
    all.sort_by_key(|candidate| candidate.range.start());
    let mut distinct: indexmap::IndexMap<String, Candidate> = indexmap::IndexMap::new();
    for candidate in all {
        match distinct.get_mut(&candidate.name) {
            Some(earlier) => earlier.may_be_wrapped |= candidate.may_be_wrapped,
            None => drop(distinct.insert(candidate.name.clone(), candidate)),
        }
    }
    distinct.into_values().collect()
}

/// Names that get the result of a call that is given a function, or that makes one.
fn assigned_functions(tree: &Tree, scope: &Scope, stmt: &Stmt) -> Vec<Candidate> {
    let StmtKind::Assign(targets, Expr { kind: ExprKind::Call(callee, arguments), .. }) =
        &stmt.kind
    else {
        return Vec::new();
    };
    let definition = |expr: &Expr| match expr.kind {
        ExprKind::Function(inner) if tree.scopes[inner].name.starts_with('<') => Some(inner),
        ExprKind::Name(name) => {
            tree.scopes.iter().position(|def| def.name == name && def.kind == ScopeKind::Function)
        }
        _ => None,
    };
    let has_inner = |outer: usize| {
        tree.scopes.iter().any(|def| def.parent == Some(outer) && def.kind == ScopeKind::Function)
    };
    let is_decorated =
        |expr: &Expr| matches!(expr.kind, ExprKind::Function(_) | ExprKind::Class(..));
    let given = arguments.positional.first();
    if given.and_then(definition).is_none()
        && (!definition(callee).is_some_and(has_inner)
            || given.is_some_and(|given| given.nodes().any(is_decorated)))
    {
        return Vec::new();
    }
    let names = targets.iter().flat_map(|target| {
        if let ExprKind::Tuple(all) = &target.kind {
            &all[..]
        } else {
            std::slice::from_ref(target)
        }
    });
    let candidate = |target: &Expr| {
        let ExprKind::Name(name) = target.kind else { return None };
        let name = if scope.parent.is_some() {
            format!("{}.{name}", scope.qualified)
        } else {
            name.to_owned()
        };
        Some(Candidate { name, range: target.range, scope: None, may_be_wrapped: true })
    };
    names.filter_map(candidate).collect()
}

impl Candidate {
    pub fn short_name(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or(&self.name)
    }

    pub fn is_public(&self) -> bool {
        is_public(self.short_name())
            && !matches!(self.short_name(), "__init__" | "__new__" | "__post_init__" | "__get__")
    }
}

/// The functions to check for the cache that `keeper` has: itself, or else the public ones that use it.
pub fn fronts(tree: &Tree, all: &[Candidate], keeper: usize) -> Vec<usize> {
    let (mut seen, mut pending, mut fronts) = (FxHashSet::default(), vec![keeper], Vec::new());
    while let Some(index) = pending.pop() {
        let candidate = &all[index];
        if !seen.insert(index)
            || index != keeper
                && !candidate.scope.is_some_and(|scope| returns_value(&tree.scopes[scope]))
        {
            continue;
        } else if candidate.is_public() {
            fronts.push(index);
            continue;
        }
        let is_method = candidate.name.contains('.');
        let uses = tree.mentions(candidate.short_name()).iter();
        for mention in uses.filter(|mention| {
            mention.usage != Usage::Bind && (mention.form != Form::Variable) == is_method
        }) {
            let is_user = |other: &Candidate| {
                tree.outwards(mention.scope).any(|scope| other.scope == Some(scope))
            };
            pending.extend(all.iter().position(is_user));
        }
    }
    let is_hook = !all[keeper].is_public() && is_public(all[keeper].short_name());
    if !is_hook && (fronts.is_empty() || fronts.len() > MAX_CALLERS) {
        vec![keeper]
    } else {
        fronts
    }
}
