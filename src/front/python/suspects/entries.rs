//! How a function keeps its results: in entries that it stores itself, or under a decorator.

use super::family::{assigned, definition};
use super::function::{Function, Write, WriteKind};
use super::shapes::{call, is_constant};
use crate::front::python::syntax::caching::{self, Caching, is_cache_name};
use crate::front::python::syntax::{self, Arguments, Expr, ExprKind, Name};

impl<'a> Function<'a> {
    pub fn keeps_entries(&self) -> bool {
        self.is_short() && self.module.caching(self.index) == Caching::Evident
    }

    /// The stores of something computed, in a place that is looked at first and goes into the result.
    pub fn entries(&self) -> Vec<(&Write<'a>, &'a Expr)> {
        if !self.keeps_entries() {
            return Vec::new();
        }
        let returned = self.origins(self.results());
        let is_entry = |&(write, value): &(&Write, &Expr)| {
            let is_looked_at = (0..write.step)
                .flat_map(|it| self.nodes_of(it))
                .any(|it| self.place(it) == Some(write.place))
                || self.nodes_of(write.step).any(|it| matches!(call(it), Some(("setdefault", _))));
            matches!(write.kind, WriteKind::Assign | WriteKind::Item(..))
                && !is_constant(value)
                && is_looked_at
                && self.reads(&returned, write.place)
        };
        self.writes.iter().filter_map(|it| Some((it, it.value?))).filter(is_entry).collect()
    }

    /// What selects the entry that the write stores, in nested tables too.
    pub fn keys_of(&self, write: &Write<'a>) -> Vec<&'a Expr> {
        let WriteKind::Item(container, key) = write.kind else { return Vec::new() };
        let outer =
            self.origins([container]).into_iter().filter(|it| self.place(it) == Some(write.place));
        let outer_keys = outer.filter_map(|it| match (&it.kind, call(it)) {
            (ExprKind::Subscript(_, key), _) => Some(&**key),
            (_, Some((_, given))) => given.first(),
            _ => None,
        });
        [key].into_iter().chain(outer_keys).collect()
    }

    pub fn is_decorated_as_cache(&self) -> bool {
        self.scope.decorators.iter().any(|it| is_cache_name(it))
    }

    pub fn is_cache(&self) -> bool {
        self.is_decorated_as_cache() || self.keeps_entries()
    }

    /// Whether `functools` keeps its results, by the equality of its arguments.
    pub fn is_keyed_by_equality(&self) -> bool {
        let is_standard = |callee: &Expr| match &callee.kind {
            _ if callee.last_name() == Some("lru_cache") => true,
            ExprKind::Attribute(module, "cache") => module.last_name() == Some("functools"),
            ExprKind::Name("cache") => {
                matches!(assigned(self.module, 0, "cache").map(|it| &it.kind), Some(ExprKind::Import(from, _)) if from.module == "functools")
            }
            _ => false,
        };
        self.decoration().is_some_and(|it| it.nodes().any(is_standard))
            && !matches!(self.cache_option("maxsize"), Some(Expr { kind: ExprKind::Constant(syntax::Constant::Int(size)), .. }) if *size == 0.into())
    }

    /// The calls of its decorators, if one is named like a cache.
    fn decoration(&self) -> Option<&'a Expr> {
        definition(self.module, self.index).filter(|_| self.is_decorated_as_cache())
    }

    /// Whether every call gives the very object that is kept.
    pub fn gives_entry(&self) -> bool {
        let entries = self.entries();
        let is_kept = |result: &Expr| {
            entries
                .iter()
                .any(|it| self.place(result) == Some(it.0.place) || self.is_same(result, it.1))
        };
        self.is_decorated_as_cache() || !entries.is_empty() && self.results().all(is_kept)
    }

    /// A keyword argument of a decorator that is named like a cache.
    pub fn cache_option(&self, option: Name) -> Option<&'a Expr> {
        self.decoration()?.nodes().find_map(|node| match &node.kind {
            ExprKind::Call(callee, Arguments { keywords, .. })
                if callee.last_name().is_some_and(is_cache_name) =>
            {
                keywords.iter().find(|it| it.0 == Some(option)).map(|it| &it.1)
            }
            _ => None,
        })
    }

    pub fn returns_value(&self) -> bool {
        caching::returns_value(self.scope)
    }

    /// Such as `obj.area(width, height)`, with other text for one argument if that is given.
    pub fn written_call(&self, object: &str, other: Option<(Name, &str)>) -> String {
        let name = match self.receiver {
            Some(_) => format!("{object}.{}", self.scope.name),
            None => self.scope.qualified.clone(),
        };
        if self.scope.is_decorated_as("setter") {
            return format!("{name} = ...");
        } else if self.scope.decorators.iter().any(|it| it.to_lowercase().contains("property")) {
            return name;
        }
        let given =
            self.arguments().map(|it| other.filter(|other| other.0 == it).map_or(it, |it| it.1));
        format!("{name}({})", given.collect::<Vec<_>>().join(", "))
    }

    pub fn own_call(&self) -> String {
        self.written_call("obj", None)
    }

    pub fn class_name(&self) -> &'a str {
        self.scope.qualified.rsplit_once('.').map_or("", |it| it.0)
    }
}
