//! The functions that a module and its classes define by name.

use indexmap::IndexMap;

use super::{Expr, ExprKind, Name, ScopeKind, StmtKind, TextRange, Tree, is_public, walk};

/// Decorators that are known to add no cache.
const PLAIN_DECORATORS: [Name; 7] = [
    "property",
    "getter",
    "staticmethod",
    "classmethod",
    "abstractmethod",
    "contextmanager",
    "final",
];

pub struct Definition {
    /// Qualified within the module.
    pub name: String,
    pub range: TextRange,
    /// The module or class that has it, and the attribute that it is there.
    pub owner: usize,
    pub attribute: Name,
    /// Absent for `name = decorator(function)`, and for a class under a caching decorator.
    pub scope: Option<usize>,
    /// Only the values that import leaves show whether a cache is put around it.
    pub may_be_wrapped: bool,
}

impl Tree {
    /// In source order, and one for each name.
    pub fn definitions(&self) -> Vec<Definition> {
        let mut all: Vec<Definition> = Vec::new();
        for (owner, scope) in self.scopes.iter().enumerate() {
            if !matches!(scope.kind, ScopeKind::Module | ScopeKind::Class) {
                continue;
            }
            for stmt in walk(&scope.body) {
                if let StmtKind::Assign(targets, value) = &stmt.kind {
                    let targets = targets.iter().flat_map(|target| match &target.kind {
                        ExprKind::Tuple(all) => &all[..],
                        _ => std::slice::from_ref(target),
                    });
                    all.extend(targets.filter_map(|target| self.definition(owner, target, value)));
                }
            }
        }
        all.sort_by_key(|definition| definition.range.start());
        let mut distinct: IndexMap<(usize, Name), Definition> = IndexMap::new();
        for definition in all {
            match distinct.get_mut(&(definition.owner, definition.attribute)) {
                Some(earlier) => earlier.may_be_wrapped |= definition.may_be_wrapped,
                None => drop(distinct.insert((definition.owner, definition.attribute), definition)),
            }
        }
        distinct.into_values().collect()
    }

    fn definition(&self, owner: usize, target: &Expr, value: &Expr) -> Option<Definition> {
        let ExprKind::Name(attribute) = target.kind else { return None };
        let decorated = std::iter::successors(Some(value), |outer| match &outer.kind {
            ExprKind::Call(_, arguments) => arguments.positional.first(),
            _ => None,
        });
        let range = target.range;
        match decorated.last()?.kind {
            ExprKind::Function(index) if self.scopes[index].range == range => {
                let scope = &self.scopes[index];
                let is_other =
                    ["setter", "deleter", "overload"].iter().any(|it| scope.is_decorated_as(it));
                let may_be_wrapped =
                    scope.decorators.iter().any(|it| !PLAIN_DECORATORS.contains(it));
                let (name, scope) = (scope.qualified.clone(), Some(index));
                (!is_other).then_some(Definition {
                    name,
                    range,
                    owner,
                    attribute,
                    scope,
                    may_be_wrapped,
                })
            }
            ExprKind::Class(index, _) => {
                let is_cache = |&name: &Name| {
                    let own =
                        self.scopes.iter().position(|it| it.name == name && it.parent == Some(0));
                    name.to_lowercase().contains("singleton")
                        || matches!(name, "cache" | "lru_cache" | "memoize")
                        || own.is_some_and(|it| super::caching::is_caching_decorator(self, it))
                };
                let name = self.scopes[index].qualified.clone();
                (self.scopes[index].decorators.iter().any(is_cache)).then_some(Definition {
                    name,
                    range,
                    owner,
                    attribute,
                    scope: None,
                    may_be_wrapped: true,
                })
            }
            _ => self.makes_function(value).then(|| {
                let name = match owner {
                    0 => attribute.to_owned(),
                    _ => format!("{}.{attribute}", self.scopes[owner].qualified),
                };
                Definition { name, range, owner, attribute, scope: None, may_be_wrapped: true }
            }),
        }
    }

    /// Whether the value is a call that is given a function, or that makes one.
    fn makes_function(&self, value: &Expr) -> bool {
        let ExprKind::Call(callee, arguments) = &value.kind else { return false };
        let function = |expr: &Expr| match expr.kind {
            ExprKind::Function(inner) => Some(inner),
            ExprKind::Name(name) => {
                self.scopes.iter().position(|it| it.name == name && it.kind == ScopeKind::Function)
            }
            _ => None,
        };
        let has_inner = |outer: usize| {
            let mut inside =
                self.scopes[outer + 1..].iter().take_while(|it| it.parent >= Some(outer));
            inside.any(|inner| inner.kind == ScopeKind::Function)
        };
        super::caching::cached_function(value).is_some()
            || arguments.positional.first().and_then(function).is_some()
            || function(callee).is_some_and(has_inner)
    }
}

impl Definition {
    pub fn short_name(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or(&self.name)
    }

    /// Whether clients call it by this name.
    pub fn is_public(&self) -> bool {
        is_public(self.attribute) && !is_hook(self.attribute)
    }
}

/// Special methods that Python calls to make or assign things, and that a client does not call.
pub fn is_hook(name: &str) -> bool {
    matches!(
        name,
        "__init__"
            | "__new__"
            | "__post_init__"
            | "__setstate__"
            | "__set_name__"
            | "__get__"
            | "__set__"
            | "__delete__"
            | "__setattr__"
            | "__delattr__"
    )
}

/// Special methods that set a new object up.
pub fn is_constructor(name: &str) -> bool {
    matches!(name, "__init__" | "__new__" | "__post_init__" | "__set_name__")
}
