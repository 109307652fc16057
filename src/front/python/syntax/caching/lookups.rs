//! Caches whose store is behind calls: a function asks for a key, and after a miss gives the key a value.

use super::closures::assignments;
use super::{Uses, results};
use crate::front::python::syntax::{CmpOp, Expr, ExprKind, Name, Scope};

/// A function that keeps a cache fetches its table early, among so many values.
const MAX_FETCHED: usize = 4;

/// A call whose receiver outlives the function's own call, or that has none.
pub(super) struct Request<'a> {
    call: &'a Expr,
    receiver: Option<String>,
    name: Name,
    arguments: &'a [Expr],
}

impl<'a> Uses<'a> {
    pub(super) fn request(&self, call: &'a Expr) -> Option<Request<'a>> {
        let call = if let ExprKind::Await(inner) = &call.kind { inner } else { call };
        let ExprKind::Call(callee, arguments) = &call.kind else { return None };
        let receiver = match &callee.kind {
            ExprKind::Attribute(receiver, _) => Some(self.place(receiver)?),
            ExprKind::Name(name) if !self.scope.locals.contains(name) => None,
            _ => return None,
        };
        Some(Request {
            call,
            receiver,
            name: callee.last_name()?,
            arguments: &arguments.positional,
        })
    }

    pub(super) fn asks_then_tells(&self) -> bool {
        let returned = self.origins(results(self.scope));
        let given: Vec<Request> = returned.iter().filter_map(|it| self.request(it)).collect();
        self.told.iter().any(|(told, asked_before)| {
            let tested = self.origins(self.conditions[..*asked_before].iter().copied());
            let is_lookup =
                |it: &Request| it.is_lookup_for(told, &self.conditions[..*asked_before]);
            let Some(value) = told.arguments.last() else { return false };
            let is_returned = |node: &Expr| {
                matches!(node.kind, ExprKind::Name(name) if self.sources.contains_key(name))
                    && !told.arguments.iter().rev().skip(1).any(|key| is_same(key, node))
                    && results(self.scope).any(|it| is_same(it, node))
            };
            let is_read_back = || {
                let direct = results(self.scope).filter_map(|it| self.request(it));
                let is_given =
                    self.scope.parameters.iter().any(|it| Some(it.name) == value.last_name());
                !is_given
                    && !matches!(value.kind, ExprKind::Constant(_))
                    && direct.into_iter().any(|it| is_lookup(&it))
            };
            tested.into_iter().filter_map(|it| self.request(it)).any(|it| is_lookup(&it))
                && given.iter().any(is_lookup)
                && (value.nodes().any(is_returned) || is_read_back())
        })
    }
}

impl Request<'_> {
    /// Whether it asks the same store for the key that the other one is given.
    fn is_lookup_for(&self, told: &Request, tests: &[&Expr]) -> bool {
        let is_sentinel = |fallback: &Expr| {
            tests.iter().any(|test| matches!(&test.kind, ExprKind::Compare(_, rest)
                if matches!(&rest[..], [(CmpOp::Is | CmpOp::IsNot, other)] if is_same(other, fallback))))
        };
        let has_same_key = match (self.arguments, told.arguments) {
            // A variable of a context or of a thread has no key.
            (_, [_]) => self.receiver.is_some() && (self.name, told.name) == ("get", "set"),
            ([key, ..], [other, ..]) => {
                is_same(key, other)
                    && (self.arguments.len() < told.arguments.len()
                        || self.name == "get"
                        || self.arguments.get(1).is_some_and(is_sentinel))
            }
            _ => false,
        };
        has_same_key
            && self.receiver == told.receiver
            && self.name != told.name
            && !matches!(self.name, "getattr" | "hasattr" | "isinstance" | "len")
            && !std::ptr::eq(self.call, told.call)
    }
}

/// Whether the two are spelled alike, operators aside.
fn is_same(one: &Expr, other: &Expr) -> bool {
    let is_alike = |(a, b): (&Expr, &Expr)| match (&a.kind, &b.kind) {
        (ExprKind::Constant(a), ExprKind::Constant(b)) => a == b,
        (ExprKind::Format(a, _), ExprKind::Format(b, _)) => a == b,
        (x, y) => {
            std::mem::discriminant(x) == std::mem::discriminant(y) && a.last_name() == b.last_name()
        }
    };
    one.nodes().count() == other.nodes().count() && one.nodes().zip(other.nodes()).all(is_alike)
}

/// The locals that hold a table which an accessor gives, as in `table = self._table()`, and whose
/// entries the function stores and returns.
pub fn fetched_tables(scope: &Scope) -> impl Iterator<Item = Name> {
    let is_accessor = |value: &Expr| match &value.kind {
        ExprKind::Call(callee, given) => {
            let is_maker = |name: Name| {
                matches!(name, "dict" | "defaultdict" | "copy" | "list")
                    || name.starts_with(char::is_uppercase)
            };
            given.all().all(|it| matches!(it.kind, ExprKind::Constant(_)))
                && callee.last_name().is_some_and(|it| !is_maker(it))
        }
        _ => false,
    };
    let is_filled = move |&table: &Name| {
        let is_in_table = |target: &&Expr| match &target.kind {
            ExprKind::Subscript(container, key) => {
                matches!(container.kind, ExprKind::Name(it) if it == table)
                    && key.last_name().is_some_and(|it| scope.locals.contains(it))
            }
            _ => false,
        };
        assignments(scope).map(|it| it.0).find(is_in_table).is_some_and(|entry| {
            let aliases = assignments(scope).filter(|it| is_same(it.1, entry)).map(|it| it.0);
            let spellings: Vec<&Expr> = [entry].into_iter().chain(aliases.take(1)).collect();
            results(scope)
                .flat_map(Expr::nodes)
                .any(|node| spellings.iter().any(|it| is_same(it, node)))
        })
    };
    let fetched = assignments(scope).filter_map(move |(target, value)| match target.kind {
        ExprKind::Name(name) if scope.locals.contains(name) && is_accessor(value) => Some(name),
        _ => None,
    });
    fetched.take(MAX_FETCHED).filter(is_filled)
}
