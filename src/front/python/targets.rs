//! Which functions of a module keep a cache, going by their code alone.
//!
//! A cache is a place that outlives the call, that the function tests, that it fills only sometimes
//! with something it has computed, and that it never counts up.

use rustc_hash::{FxHashMap, FxHashSet};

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
                syntax::walk(&scope.body).filter_map(|stmt| assigned_function(tree, scope, stmt)),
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

fn assigned_function(tree: &Tree, scope: &Scope, stmt: &Stmt) -> Option<Candidate> {
    let StmtKind::Assign(targets, Expr { kind: ExprKind::Call(_, arguments), .. }) = &stmt.kind
    else {
        return None;
    };
    let [Expr { kind: ExprKind::Name(name), range }] = &targets[..] else { return None };
    let is_function = match arguments.positional.first()?.kind {
        ExprKind::Function(inner) => tree.scopes[inner].name.starts_with('<'),
        ExprKind::Name(given) => tree.mentions(given).iter().any(|mention| {
            mention.usage == Usage::Bind
                && tree
                    .scopes
                    .iter()
                    .any(|def| def.range == mention.range && def.kind == ScopeKind::Function)
        }),
        _ => false,
    };
    let name = if scope.parent.is_some() {
        format!("{}.{name}", scope.qualified)
    } else {
        (*name).to_owned()
    };
    is_function.then_some(Candidate { name, range: *range, scope: None, may_be_wrapped: true })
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

fn returns_value(scope: &Scope) -> bool {
    syntax::walk(&scope.body).any(|stmt| match &stmt.kind {
        StmtKind::Return(value) => {
            !matches!(value.kind, ExprKind::Constant(syntax::Constant::None))
        }
        _ => false,
    })
}

pub fn has_cache(tree: &Tree, scope: usize) -> bool {
    let scope = &tree.scopes[scope];
    if scope.is_async || !returns_value(scope) {
        return false;
    }
    let mut uses = Uses {
        scope,
        aliases: FxHashMap::default(),
        sources: FxHashMap::default(),
        tested: FxHashSet::default(),
        counted: FxHashSet::default(),
        stores: Vec::new(),
        may_have_returned: scope.name == "__missing__",
    };
    uses.block(&scope.body, false);
    let is_guarded = scope.name == "__missing__"
        || uses.stores.iter().any(|(place, _)| uses.tested.contains(place));
    is_guarded && uses.stores.iter().any(|(place, value)| uses.is_cached(place, value))
}

/// What a function does with places that outlive it. A place is a dotted path, without subscripts.
struct Uses<'a> {
    scope: &'a Scope,
    /// The place that each local was loaded from or stored to.
    aliases: FxHashMap<Name, String>,
    sources: FxHashMap<Name, Vec<&'a Expr>>,
    tested: FxHashSet<String>,
    /// Places that are counted up, or assigned on every call.
    counted: FxHashSet<String>,
    /// Those that only some calls make.
    stores: Vec<(String, &'a Expr)>,
    may_have_returned: bool,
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
                StmtKind::Augmented(target, ..) => self.counted.extend(self.target(target)),
                StmtKind::If(test, ..) | StmtKind::While { test, .. } => self.test(test),
                StmtKind::For { iterable, .. } if matches!(&iterable.kind, ExprKind::Call(f, _) if f.last_name() == Some("range")) => {
                    self.test(iterable)
                }
                StmtKind::Try { body, handlers, .. } if !handlers.is_empty() => {
                    body.iter()
                        .take(1)
                        .flat_map(|first| first.parts().0.pop())
                        .for_each(|loaded| self.test(loaded));
                }
                StmtKind::Return(_) => self.may_have_returned = true,
                _ => {}
            }
            let branches = !matches!(stmt.kind, StmtKind::With { .. } | StmtKind::Finally { .. });
            blocks.into_iter().for_each(|block| self.block(block, is_conditional || branches));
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
                    self.store(place, value, is_conditional);
                }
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

    fn store(&mut self, place: String, value: &'a Expr, is_conditional: bool) {
        if is_conditional
            || self.may_have_returned
            || matches!(value.kind, ExprKind::Or(_) | ExprKind::If(_))
        {
            self.stores.push((place, value));
        } else if !matches!(value.kind, ExprKind::Name(_)) {
            self.counted.insert(place);
        } else if self.tested.contains(&place) {
            self.stores.push((place, value));
        }
    }

    fn expression(&mut self, expr: &'a Expr, is_conditional: bool) {
        match &expr.kind {
            ExprKind::If(parts) => self.test(&parts[0]),
            ExprKind::Or(operands) => self.test(&operands[0]),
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
                    (Some("setdefault"), [_, value], Some(place)) => {
                        self.tested.insert(place.clone());
                        self.stores.push((place, value));
                    }
                    (Some("append" | "extend"), [value], Some(place))
                        if is_conditional && self.scope.has_loop =>
                    {
                        self.stores.push((place, value))
                    }
                    (Some("setattr" | "__setattr__"), [object, name, value], _) => {
                        self.attribute(object, name)
                            .into_iter()
                            .for_each(|place| self.store(place, value, is_conditional));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn test(&mut self, test: &Expr) {
        let places: Vec<String> = test.nodes().filter_map(|node| self.place(node)).collect();
        self.tested.extend(places);
    }

    fn target(&self, target: &Expr) -> Option<String> {
        let is_local =
            matches!(target.kind, ExprKind::Name(name) if self.scope.locals.contains(name));
        self.place(target).filter(|_| !is_local)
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
            ExprKind::Subscript(container, _) => self.place(container),
            ExprKind::Call(callee, arguments) => match (&callee.kind, &arguments.positional[..]) {
                (ExprKind::Attribute(container, "get" | "setdefault" | "pop"), _) => {
                    self.place(container)
                }
                (ExprKind::Name("getattr" | "hasattr"), [object, name, ..]) => {
                    self.attribute(object, name)
                }
                (ExprKind::Name("vars"), [object]) => Some(format!("{}.*", self.place(object)?)),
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

    fn is_cached(&self, place: &str, value: &'a Expr) -> bool {
        let is_computed = match value.kind {
            ExprKind::Constant(_) => false,
            ExprKind::Name(name) => self.sources.contains_key(name),
            _ => true,
        };
        let is_reset = self
            .stores
            .iter()
            .any(|(other, value)| other == place && matches!(value.kind, ExprKind::Constant(_)));
        is_computed
            && !is_reset
            && !self.counted.contains(place)
            && !self.allocates(place, value)
            && self.is_returned(place, value)
    }

    /// Whether the value is a number handed out in turn.
    fn allocates(&self, place: &str, value: &'a Expr) -> bool {
        let is_growing = self.scope.has_loop;
        self.origins([value]).into_iter().any(|node| match &node.kind {
            ExprKind::Call(callee, arguments) => {
                match (callee.last_name(), &arguments.positional[..]) {
                    (Some("len"), [measured]) => {
                        !is_growing
                            && self.place(measured).is_some_and(|measured| {
                                self.stores.iter().any(|s| s.0 == measured) || measured == place
                            })
                    }
                    (Some("next"), [source]) => self.place(source).is_some(),
                    _ => false,
                }
            }
            _ => self.place(node).is_some_and(|read| self.counted.contains(&read)),
        })
    }

    fn is_returned(&self, place: &str, value: &'a Expr) -> bool {
        let statements = syntax::walk(&self.scope.body)
            .filter(|stmt| !matches!(stmt.kind, StmtKind::If(..) | StmtKind::While { .. }));
        let used = statements.filter_map(|stmt| match &stmt.kind {
            StmtKind::Return(result) => Some(result),
            _ if self.scope.has_loop => {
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
