//! Tells a cache from a stream, a parser's state or a connection, which are tested and filled alike.

use super::{Store, Uses, results};
use crate::front::python::syntax::{Constant, Expr, ExprKind, Name};

/// Methods that use up or change what they are called on.
const STREAM_METHODS: [Name; 12] = [
    "read",
    "readline",
    "readinto",
    "recv",
    "write",
    "send",
    "pop",
    "popleft",
    "fetchone",
    "decompress",
    "compress",
    "flush",
];
/// Last words in the names of things that are opened, and not computed.
const RESOURCES: [&str; 12] = [
    "open",
    "stream",
    "connect",
    "connection",
    "session",
    "socket",
    "pool",
    "lock",
    "mutex",
    "loop",
    "executor",
    "transaction",
];
/// A function that gives its cache's value only in passing changes no more places than these.
const MAX_OTHER_PLACES: usize = 2;

impl<'a> Uses<'a> {
    pub(super) fn is_evident(&self, store: &Store<'a>) -> bool {
        if self.is_resource(store) || self.is_stream(&store.place) {
            return false;
        }
        let mut others: Vec<&String> = self.stores.iter().map(|it| &it.place).collect();
        others.retain(|&it| *it != store.place && !self.probed.contains(it));
        others.dedup();
        let sets = |place: &String, truth: bool| {
            let mut own = self.stores.iter().filter(|it| it.place == *place);
            own.any(
                |it| matches!(it.value.kind, ExprKind::Constant(Constant::Bool(it)) if it == truth),
            )
        };
        let toggles = self.stores.iter().any(|it| sets(&it.place, true) && sets(&it.place, false));
        let is_busy = self.has_side_effect || toggles || others.len() > MAX_OTHER_PLACES;
        let is_probed = |place: &String| self.probed.contains(place);
        let is_guarded = self.stores.iter().any(|it| is_probed(&it.place))
            || results(self.scope).filter_map(|it| self.place(it)).any(|it| is_probed(&it));
        results(self.scope).any(|it| self.is_held(it, store))
            || store.is_by_helper && self.scope.body.len() == 2 && !is_busy && is_guarded
            || !store.is_by_helper
                && (store.is_keyed && is_probed(&store.place) || !is_busy && is_guarded)
    }

    /// Whether the expression is what the place holds, or a part or a copy of that.
    fn is_held(&self, expr: &Expr, store: &Store) -> bool {
        match (&expr.kind, &store.value.kind) {
            _ if std::ptr::eq(expr, store.value) => true,
            _ if self.place(expr).as_ref() == Some(&store.place) => true,
            (ExprKind::Name(returned), ExprKind::Name(stored)) => returned == stored,
            (ExprKind::Subscript(inner, _) | ExprKind::Named(_, inner), _) => {
                self.is_held(inner, store)
            }
            (ExprKind::Call(callee, arguments), _) => match (&callee.kind, callee.last_name()) {
                (_, Some("cast" | "deepcopy" | "list" | "tuple" | "dict" | "iter" | "copy"))
                    if let Some(inner) = arguments.positional.last() =>
                {
                    self.is_held(inner, store)
                }
                (ExprKind::Attribute(inner, "copy"), _) => self.is_held(inner, store),
                _ => false,
            },
            _ => false,
        }
    }

    fn is_stream(&self, place: &String) -> bool {
        self.origins(results(self.scope)).into_iter().any(|node| match &node.kind {
            ExprKind::Call(callee, arguments) => match &callee.kind {
                // A cache of limited size pops an entry to put it last.
                ExprKind::Attribute(_, "pop") if !arguments.positional.is_empty() => false,
                ExprKind::Attribute(receiver, method) => {
                    STREAM_METHODS.contains(method) && self.place(receiver).as_ref() == Some(place)
                }
                _ => false,
            },
            _ => false,
        })
    }

    /// With a parameter it is listed all the same, since the key may leave that out.
    fn is_resource(&self, store: &Store<'a>) -> bool {
        let opens = |expr: &Expr| match &expr.kind {
            ExprKind::Call(callee, _) => callee.last_name().is_some_and(names_resource),
            _ => false,
        };
        let made = match store.value.kind {
            ExprKind::Name(name) => self.sources.get(name).cloned().unwrap_or_default(),
            ExprKind::Await(ref inner) => vec![&**inner],
            _ => vec![store.value],
        };
        self.scope.parameters.len() <= usize::from(self.is_method)
            && !store.is_keyed
            && (made.into_iter().any(opens) || names_resource(&store.place))
    }
}

fn names_resource(name: &str) -> bool {
    let name = name.trim_end_matches('_');
    let start = name.rfind(|it: char| matches!(it, '_' | '.') || it.is_uppercase()).unwrap_or(0);
    RESOURCES.contains(&name[start..].trim_start_matches(['_', '.']).to_lowercase().as_str())
}
