//! Whether a function keeps a cache, going by its code alone.
//!
//! A cache is a place that outlives the call, that the function tests, that it then fills with
//! something it has computed, and that goes into its result. Counters and streams move on instead.

mod closures;
mod defences;
mod evidence;
mod lookups;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::front::python::syntax::{
    self, Expr, ExprKind, Name, Scope, ScopeKind, Stmt, StmtKind, Tree,
};

pub use closures::{
    cached_attributes, cached_function, is_cache_name, is_caching_decorator, passes_function,
    returns_cached_function,
};

pub use defences::{is_shallow_copy, only_refuses};
pub use lookups::fetched_tables;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Caching {
    None,
    /// The analysis treats the place as a cache, but it is more likely something else.
    Possible,
    Evident,
}

pub fn caching(tree: &Tree, index: usize) -> Caching {
    let scope = &tree.scopes[index];
    if results(scope).next().is_none() {
        return Caching::None;
    }
    // Python calls these only for what is not there yet.
    let is_miss = matches!(scope.name, "__missing__" | "__getattr__");
    let mut uses = Uses {
        tree,
        scope,
        is_inside_helper: false,
        probed: FxHashSet::default(),
        has_side_effect: false,
        conditions: Vec::new(),
        told: Vec::new(),
        is_method: scope.parent.is_some_and(|parent| tree.scopes[parent].kind != ScopeKind::Module),
        aliases: fetched_tables(scope).map(|name| (name, name.to_owned())).collect(),
        sources: FxHashMap::default(),
        tested: FxHashSet::default(),
        counted: FxHashSet::default(),
        stores: Vec::new(),
        loops: 0,
        may_have_returned: is_miss,
    };
    uses.block(&scope.body, false);
    // A flag, a stamp or the last arguments can guard another place.
    let is_marker = |store: &Store| {
        let computes = |node: &Expr| matches!(node.kind, ExprKind::Binary(..));
        store.was_tested && !store.value.nodes().any(computes)
    };
    let has_guard = is_miss || uses.stores.iter().any(is_marker);
    let mut cached = uses
        .stores
        .iter()
        .filter(|it| (it.was_tested || has_guard) && uses.is_cached(it))
        .peekable();
    let least = if cached.peek().is_some() { Caching::Possible } else { Caching::None };
    let is_evident = cached.any(|it| uses.is_evident(it))
        || uses.asks_then_tells()
        || closures::replaces_itself(tree, index);
    if is_evident { Caching::Evident } else { least }
}

/// An assignment that only some calls make.
struct Store<'a> {
    place: String,
    value: &'a Expr,
    was_tested: bool,
    /// It adds to a container.
    is_keyed: bool,
    /// It stands in a loop.
    is_repeated: bool,
    is_by_helper: bool,
}

/// What a function does with places that outlive it. A place is a dotted path, without subscripts.
struct Uses<'a> {
    tree: &'a Tree,
    scope: &'a Scope,
    /// `scope` is for now a helper that the function calls to fill a place.
    is_inside_helper: bool,
    /// The places that are tested as a whole, and not by an attribute.
    probed: FxHashSet<String>,
    /// Every call assigns a place, other than to count.
    has_side_effect: bool,
    conditions: Vec<&'a Expr>,
    /// The calls that only some calls make for their effect, each with how many conditions come before.
    told: Vec<(lookups::Request<'a>, usize)>,
    /// Or a wrapper, which may stand for one.
    is_method: bool,
    /// The place that each local was loaded from or stored to.
    aliases: FxHashMap<Name, String>,
    sources: FxHashMap<Name, Vec<&'a Expr>>,
    tested: FxHashSet<String>,
    /// Places that are counted up, or assigned on every call.
    counted: FxHashSet<String>,
    stores: Vec<Store<'a>>,
    may_have_returned: bool,
    loops: usize,
}

impl<'a> Uses<'a> {
    fn block(&mut self, body: &'a [Stmt], is_conditional: bool) {
        for stmt in body {
            let (exprs, blocks) = stmt.parts();
            exprs
                .iter()
                .flat_map(|expr| expr.nodes())
                .for_each(|node| self.expression(node, is_conditional));
            match &stmt.kind {
                StmtKind::Assign(targets, value) => self.assignment(targets, value, is_conditional),
                StmtKind::Augmented(target, _, value) => {
                    self.counted.extend(self.target(target));
                    self.has_side_effect |= self.target(target).is_some()
                        && !matches!(value.kind, ExprKind::Constant(_));
                    self.flows(value, target);
                    // Adding constants to a local is a computation too.
                    if let ExprKind::Name(_) = target.kind {
                        self.flows(target, target);
                    }
                }
                StmtKind::If(test, ..) | StmtKind::While { test, .. } => self.test(test),
                StmtKind::For { target, iterable, .. } => {
                    self.flows(iterable, target);
                    if is_call_of(iterable, "range") {
                        self.test(iterable);
                    }
                }
                StmtKind::Try { body, handlers, .. } if !handlers.is_empty() => {
                    body.iter()
                        .take(1)
                        .flat_map(|first| first.parts().0.pop())
                        .for_each(|loaded| self.test(loaded));
                }
                StmtKind::With { manager, body, .. } if is_call_of(manager, "suppress") => {
                    let loaded = body.first().and_then(|first| first.parts().0.pop());
                    loaded.into_iter().for_each(|it| self.test(it));
                }
                StmtKind::Expr(call) => {
                    if is_conditional || self.may_have_returned {
                        self.told.extend(self.request(call).map(|it| (it, self.conditions.len())));
                    }
                    self.helper(call, is_conditional);
                }
                StmtKind::Return(_) => self.may_have_returned = true,
                _ => {}
            }
            let branches = !matches!(stmt.kind, StmtKind::With { .. } | StmtKind::Finally { .. });
            let is_loop = matches!(stmt.kind, StmtKind::For { .. } | StmtKind::While { .. });
            self.loops += usize::from(is_loop);
            for (position, block) in blocks.into_iter().enumerate() {
                // Every call enters the body of a `try`.
                let is_certain = position == 0 && matches!(stmt.kind, StmtKind::Try { .. });
                self.block(block, is_conditional || branches && !is_certain);
            }
            self.loops -= usize::from(is_loop);
        }
    }

    /// A call that has no result and only passes arguments on, such as `self._ensure_loaded()`, counts as its body.
    fn helper(&mut self, call: &Expr, is_conditional: bool) {
        let call = if let ExprKind::Await(inner) = &call.kind { inner } else { call };
        let ExprKind::Call(callee, arguments) = &call.kind else { return };
        let receiver = self.scope.parameters.first().map(|it| it.name);
        // Only an option can be passed on to something that fills a cache once.
        let is_own_argument = |given: &Expr| {
            let mut options = self.scope.parameters.iter().filter(|it| it.default.is_some());
            options.any(|it| matches!(given.kind, ExprKind::Name(name) if name == it.name))
        };
        let owner = match &callee.kind {
            _ if self.is_inside_helper || !arguments.all().all(is_own_argument) => return,
            ExprKind::Name(_) => Some(0),
            ExprKind::Attribute(object, _) if object.last_name() == receiver => self.scope.parent,
            _ => return,
        };
        let is_it =
            |it: &&std::sync::Arc<Scope>| Some(it.name) == callee.last_name() && it.parent == owner;
        let Some(helper) = self.tree.scopes.iter().find(is_it) else { return };
        if helper.kind == ScopeKind::Function
            && !syntax::is_public(helper.name)
            && !returns_value(helper)
        {
            let outer = (self.scope, self.may_have_returned);
            (self.scope, self.is_inside_helper) = (helper, true);
            self.block(&helper.body, is_conditional);
            (self.scope, self.may_have_returned, self.is_inside_helper) = (outer.0, outer.1, false);
        }
    }

    fn assignment(&mut self, targets: &'a [Expr], value: &'a Expr, is_conditional: bool) {
        let mut alias = self.place(value);
        for target in targets {
            match (&target.kind, &value.kind) {
                (ExprKind::Tuple(targets), ExprKind::Tuple(values)) => {
                    let pairs = targets.iter().zip(values);
                    pairs.for_each(|(target, value)| {
                        self.assignment(std::slice::from_ref(target), value, is_conditional)
                    });
                }
                (ExprKind::Tuple(targets), _) => self.assignment(targets, value, is_conditional),
                _ if let Some(place) = self.target(target) => {
                    alias = Some(place.clone());
                    self.store(
                        place,
                        value,
                        is_conditional,
                        matches!(target.kind, ExprKind::Subscript(..)),
                    );
                }
                (ExprKind::Subscript(container, _), _) => self.flows(value, container),
                _ => {}
            }
        }
        for name in targets.iter().filter_map(|target| {
            if let ExprKind::Name(name) = target.kind { Some(name) } else { None }
        }) {
            self.sources.entry(name).or_default().push(value);
            self.aliases.extend(alias.clone().map(|place| (name, place)));
        }
    }

    fn store(&mut self, place: String, value: &'a Expr, is_conditional: bool, is_keyed: bool) {
        let was_tested = self.tested.contains(&place);
        let chooses = matches!(value.kind, ExprKind::Or(_) | ExprKind::If(_));
        let is_variable = matches!(value.kind, ExprKind::Name(_));
        if is_conditional || self.may_have_returned || chooses || is_variable && was_tested {
            self.stores.push(Store {
                place,
                value,
                was_tested,
                is_keyed,
                is_repeated: self.loops > 0,
                is_by_helper: self.is_inside_helper,
            });
        } else {
            self.has_side_effect = true;
            self.counted.extend((!is_variable).then_some(place));
        }
    }

    /// The value goes into the local variables in `target`.
    fn flows(&mut self, value: &'a Expr, target: &Expr) {
        for node in target.nodes() {
            if let ExprKind::Name(name) = node.kind
                && self.scope.locals.contains(name)
                && name
                    != self
                        .scope
                        .parameters
                        .first()
                        .filter(|_| self.is_method)
                        .map_or("", |first| first.name)
            {
                self.sources.entry(name).or_default().push(value);
            }
        }
    }

    fn expression(&mut self, expr: &'a Expr, is_conditional: bool) {
        match &expr.kind {
            ExprKind::If(parts) => self.test(&parts[0]),
            ExprKind::Or(operands) => self.test(&operands[0]),
            // As in `missing = [key for key in keys if key not in table]`.
            ExprKind::Comprehension(inner, _) => {
                for stmt in syntax::walk(&self.tree.scopes[*inner].body) {
                    if let StmtKind::If(test @ Expr { kind: ExprKind::Compare(_, rest), .. }, ..) =
                        &stmt.kind
                        && let [(syntax::CmpOp::NotIn, table)] = &rest[..]
                        && self.place(table).is_some()
                    {
                        self.test(test);
                    }
                }
            }
            ExprKind::Named(target, value) => {
                self.assignment(std::slice::from_ref(target), value, true)
            }
            ExprKind::Call(callee, arguments) => {
                let receiver = if let ExprKind::Attribute(receiver, _) = &callee.kind {
                    self.place(receiver)
                } else {
                    None
                };
                match (callee.last_name(), &arguments.positional[..], receiver) {
                    (Some("setdefault" | "get_or_set"), [_, value, ..], Some(place)) => {
                        self.tested.insert(place.clone());
                        self.probed.insert(place.clone());
                        self.store(place, value, true, true);
                    }
                    (Some("append" | "extend"), [value], Some(place))
                        if is_conditional
                            && self.scope.has_loop
                            && self.tested.contains(&place) =>
                    {
                        self.store(place, value, true, true);
                    }
                    (Some("append" | "extend" | "add" | "update"), [value], None) => {
                        self.flows(value, callee)
                    }
                    (Some("update"), [value], Some(place)) if is_conditional => {
                        self.store(place, value, true, true)
                    }
                    // A cache that is an object is asked for a key, and then given the key and a value.
                    (Some(method), [_, value, ..], Some(place))
                        if !matches!(method, "get" | "pop" | "insert")
                            && self.was_loaded(&place) =>
                    {
                        self.store(place, value, is_conditional, true);
                    }
                    (Some("setattr" | "__setattr__"), [object, name, value], _) => {
                        self.attribute(object, name)
                            .into_iter()
                            .for_each(|place| self.store(place, value, is_conditional, false));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn was_loaded(&self, place: &String) -> bool {
        let looks_up = |source: &&Expr| {
            matches!(source.kind, ExprKind::Call(..) | ExprKind::Await(_))
                && self.place(source).as_ref() == Some(place)
        };
        self.tested.contains(place) && self.sources.values().flatten().any(looks_up)
    }

    fn test(&mut self, test: &'a Expr) {
        self.conditions.push(test);
        self.probe(test);
        let places: Vec<String> = test.nodes().filter_map(|node| self.place(node)).collect();
        self.tested.extend(places);
    }

    fn probe(&mut self, test: &Expr) {
        match self.place(test) {
            Some(place) => _ = self.probed.insert(place),
            None if matches!(test.kind, ExprKind::Attribute(..)) => {}
            None => test.operands().into_iter().for_each(|it| self.probe(it)),
        }
    }

    fn target(&self, target: &Expr) -> Option<String> {
        let is_local =
            matches!(target.kind, ExprKind::Name(name) if self.scope.locals.contains(name));
        let is_argument = |place: &String| {
            let is_it = |first: &syntax::Parameter| first.name == place && first.default.is_none();
            !self.is_method && self.scope.parameters.first().is_some_and(is_it)
        };
        self.place(target).filter(|place| !is_local && !is_argument(place))
    }

    fn place(&self, expr: &Expr) -> Option<String> {
        match &expr.kind {
            ExprKind::Name(name) if !self.scope.locals.contains(name) => Some((*name).to_owned()),
            ExprKind::Name(name) => {
                let lasts = |(index, parameter): (usize, &syntax::Parameter)| {
                    let is_container = parameter
                        .default
                        .as_ref()
                        .is_some_and(|default| !matches!(default.kind, ExprKind::Constant(_)));
                    let is_object = index == 0 || index == 1 && self.scope.name == "__get__";
                    parameter.name == *name && (is_object || is_container)
                };
                let lasting = self.scope.parameters.iter().enumerate().any(lasts);
                self.aliases.get(name).cloned().or(lasting.then(|| (*name).to_owned()))
            }
            ExprKind::Attribute(object, "__dict__") => Some(format!("{}.*", self.place(object)?)),
            ExprKind::Attribute(object, name) => Some(format!("{}.{name}", self.place(object)?)),
            ExprKind::Subscript(container, _) | ExprKind::Await(container) => self.place(container),
            ExprKind::Call(callee, arguments) => match (&callee.kind, &arguments.positional[..]) {
                (
                    ExprKind::Attribute(container, "get" | "setdefault" | "get_or_set" | "pop"),
                    _,
                ) => self.place(container),
                (ExprKind::Name("getattr" | "hasattr"), [object, name, ..]) => {
                    self.attribute(object, name)
                }
                (ExprKind::Name("vars"), [object]) => Some(format!("{}.*", self.place(object)?)),
                (ExprKind::Name("globals"), []) => Some("globals.*".to_owned()),
                (ExprKind::Name("type"), [object]) => self.place(object),
                _ => None,
            },
            _ => None,
        }
    }

    fn attribute(&self, object: &Expr, name: &Expr) -> Option<String> {
        let name = if let ExprKind::Constant(syntax::Constant::Str(name)) = &name.kind {
            name
        } else {
            "*"
        };
        Some(format!("{}.{name}", self.place(object)?))
    }

    fn is_cached(&self, store: &Store<'a>) -> bool {
        let &Store { ref place, value, is_keyed, .. } = store;
        let is_computed = match value.kind {
            ExprKind::Name(name) => self.sources.get(name).is_some_and(|sources| {
                let is_new = |source: &Expr| self.place(source).as_ref() != Some(place);
                sources.iter().any(|source| is_new(source) && self.is_computed(source, store))
            }),
            _ => self.is_computed(value, store),
        };
        let is_reset = |other: &Store| {
            other.place == *place
                && !other.is_keyed
                && matches!(other.value.kind, ExprKind::Constant(_))
        };
        let reads_itself = |operand: &Expr| self.place(operand).as_ref() == Some(place);
        let is_counted =
            |node: &Expr| self.place(node).is_some_and(|read| self.counted.contains(&read));
        let moves_on = self.counted.iter().any(|counted| self.tested.contains(counted))
            || self.stores.iter().any(|store| is_counted(store.value))
            || matches!(value.kind, ExprKind::Binary(..) | ExprKind::Subscript(..))
                && value.nodes().any(reads_itself);
        is_computed
            && (is_keyed || !moves_on)
            && !self.stores.iter().any(is_reset)
            && !self.counted.contains(place)
            && !self.allocates(place, value)
            && self.is_returned(place, value)
    }

    fn is_computed(&self, value: &Expr, store: &Store) -> bool {
        let is_constant = |operand: &&Expr| matches!(operand.kind, ExprKind::Constant(_));
        match value.kind {
            ExprKind::Constant(_) => false,
            ExprKind::Attribute(..) => value.nodes().any(|node| node.last_name().is_none()),
            // An empty container that no loop goes on to fill is there for callers to fill.
            ExprKind::List(_) | ExprKind::Dict(_) | ExprKind::Set(_) => match &value.operands()[..]
            {
                [] => self.scope.has_loop && !store.is_repeated,
                items => !store.is_keyed || !items.iter().all(is_constant),
            },
            _ => true,
        }
    }

    /// Whether the value is a number handed out in turn.
    fn allocates(&self, place: &str, value: &'a Expr) -> bool {
        let is_growing = self.scope.has_loop;
        self.origins([value]).into_iter().any(|node| match &node.kind {
            ExprKind::Call(callee, arguments) => {
                match (callee.last_name(), &arguments.positional[..]) {
                    (Some("len"), [measured]) => {
                        let is_field = matches!(&measured.kind, ExprKind::Subscript(_, key) if matches!(key.kind, ExprKind::Constant(_)));
                        !is_growing
                            && !is_field
                            && self.place(measured).is_some_and(|measured| {
                                self.stores.iter().any(|store| store.place == measured)
                                    || measured == place
                            })
                    }
                    (Some("next"), [source]) => self.place(source).is_some() && !self.repeats(source),
                    _ => false,
                }
            }
            _ => self.place(node).is_some_and(|read| self.counted.contains(&read)),
        })
    }

    /// Whether it is a module's iterator that comes round again, and so gives no identifiers.
    fn repeats(&self, source: &Expr) -> bool {
        closures::assignments(&self.tree.scopes[0]).any(|(target, value)| {
            target.last_name() == source.last_name() && is_call_of(value, "cycle")
        })
    }

    fn is_returned(&self, place: &str, value: &'a Expr) -> bool {
        let statements = syntax::walk(&self.scope.body)
            .filter(|stmt| !matches!(stmt.kind, StmtKind::If(..) | StmtKind::While { .. }));
        let used = statements.filter_map(|stmt| match &stmt.kind {
            _ if let Some(result) = result_of(stmt) => Some(result),
            // What a loop does with a table of the module is too tangled to follow.
            _ if self.scope.has_loop && !place.contains('.') => {
                stmt.parts().0.pop().filter(|operand| !std::ptr::eq(*operand, value))
            }
            _ => None,
        });
        let is_value = |node: &Expr| {
            std::ptr::eq(node, value)
                || matches!((&node.kind, &value.kind), (ExprKind::Name(a), ExprKind::Name(b)) if a == b)
        };
        self.origins(used)
            .into_iter()
            .any(|node| is_value(node) || self.place(node).as_deref() == Some(place))
    }

    /// The expressions, and all that their local variables were computed from.
    fn origins(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Expr> {
        let mut nodes: Vec<&Expr> = exprs.into_iter().flat_map(Expr::nodes).collect();
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(node) = nodes.get(next) {
            if let ExprKind::Name(name) = node.kind
                && seen.insert(name)
            {
                nodes.extend(
                    self.sources.get(name).into_iter().flatten().flat_map(|source| source.nodes()),
                );
            }
            next += 1;
        }
        nodes
    }
}

fn is_call_of(expr: &Expr, name: Name) -> bool {
    matches!(&expr.kind, ExprKind::Call(callee, _) if callee.last_name() == Some(name))
}

/// What the function returns, or yields from.
pub fn results(scope: &Scope) -> impl Iterator<Item = &Expr> {
    syntax::walk(&scope.body).filter_map(result_of)
}

fn result_of(stmt: &Stmt) -> Option<&Expr> {
    match &stmt.kind {
        StmtKind::Return(Expr { kind: ExprKind::Constant(syntax::Constant::None), .. }) => None,
        StmtKind::Return(value) => Some(value),
        StmtKind::Expr(Expr { kind: ExprKind::YieldFrom(values), .. }) => Some(values),
        _ => None,
    }
}

pub fn returns_value(scope: &Scope) -> bool {
    syntax::walk(&scope.body).any(|stmt| match &stmt.kind {
        StmtKind::Return(value) => {
            !matches!(value.kind, ExprKind::Constant(syntax::Constant::None))
        }
        _ => false,
    })
}
