//! One function's statements, the places outside it that it writes, and what its values come from.

use rustc_hash::{FxHashMap, FxHashSet};

use super::shapes::{EDITING_METHODS, call, method_call, text};
use crate::front::python::program::Module;
use crate::front::python::syntax::caching;
use crate::front::python::syntax::{
    Expr, ExprKind, Name, Scope, ScopeKind, Stmt, StmtKind, intern,
};
use crate::source::Span;

/// Checks take time with the square of a function's length, so longer ones are passed over.
const MAX_STEPS: usize = 250;

/// A variable or field that outlives the call. What is inside it counts as the same place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    pub holder: Holder,
    pub name: Name,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder {
    Instance,
    /// The class that the method is called on, which may be a subclass.
    Class,
    /// The module, an enclosing function, or a default argument.
    Outer,
}

pub struct Write<'a> {
    pub place: Place,
    pub kind: WriteKind<'a>,
    pub value: Option<&'a Expr>,
    /// An index into the function's steps.
    pub step: usize,
}

#[derive(Clone, Copy)]
pub enum WriteKind<'a> {
    /// The place itself is assigned.
    Assign,
    /// With the container and the key.
    Item(&'a Expr, &'a Expr),
    /// It adds to what is there.
    Grow,
    /// It deletes or clears the place, or an entry.
    Remove,
    Other,
}

pub struct Step<'a> {
    pub stmt: &'a Stmt,
    /// The step whose block it stands in.
    pub parent: Option<usize>,
}

/// A value that goes into a local variable.
#[derive(Clone, Copy)]
pub struct Binding<'a> {
    pub value: &'a Expr,
    pub step: usize,
    /// The variable is then that very value, and not a part or a holder of it.
    pub is_exact: bool,
}

pub struct Function<'a> {
    pub module: &'a Module,
    pub index: usize,
    pub scope: &'a Scope,
    /// The first parameter of a method.
    pub receiver: Option<(Name, Holder)>,
    /// In source order.
    pub steps: Vec<Step<'a>>,
    pub writes: Vec<Write<'a>>,
    bindings: FxHashMap<Name, Vec<Binding<'a>>>,
    aliases: FxHashMap<Name, Place>,
    /// The locals that hold the receiver's class.
    class_names: Vec<Name>,
}

impl<'a> Function<'a> {
    pub fn of(module: &'a Module, index: usize) -> Function<'a> {
        let scope = &*module.tree.scopes[index];
        let is_method =
            scope.parent.is_some_and(|it| module.tree.scopes[it].kind == ScopeKind::Class)
                && !scope.is_decorated_as("staticmethod");
        let receiver = scope.parameters.first().filter(|_| is_method).map(|first| {
            let is_class =
                scope.is_decorated_as("classmethod") || matches!(first.name, "cls" | "mcs");
            (first.name, if is_class { Holder::Class } else { Holder::Instance })
        });
        let (steps, writes, bindings, aliases, class_names) = Default::default();
        let mut function = Function {
            module,
            index,
            scope,
            receiver,
            steps,
            writes,
            bindings,
            aliases,
            class_names,
        };
        let owner = scope.parameters.get(2).filter(|_| scope.name == "__get__");
        let given = scope.parameters.first().filter(|it| {
            let annotation = it
                .annotation
                .as_ref()
                .map(|it| if let ExprKind::Subscript(outer, _) = &it.kind { outer } else { it });
            !is_method
                && (matches!(it.name, "cls" | "klass" | "class_")
                    || matches!(annotation.and_then(Expr::last_name), Some("type" | "Type")))
        });
        function.class_names.extend(owner.or(given).map(|it| it.name));
        let fetched = caching::fetched_tables(scope)
            .map(|name| (name, Place { holder: Holder::Outer, name }));
        function.aliases.extend(fetched);
        function.block(&scope.body, None);
        function
    }

    fn block(&mut self, body: &'a [Stmt], parent: Option<usize>) {
        for stmt in body {
            let step = self.steps.len();
            self.steps.push(Step { stmt, parent });
            let (exprs, blocks) = stmt.parts();
            exprs.into_iter().flat_map(Expr::nodes).for_each(|node| self.expression(node, step));
            match &stmt.kind {
                StmtKind::Assign(targets, value) => self.assignment(targets, value, step),
                StmtKind::Augmented(target, _, value) => {
                    self.edit(target, WriteKind::Grow, Some(value), step)
                }
                StmtKind::Delete(target) => self.edit(target, WriteKind::Remove, None, step),
                StmtKind::For { target, iterable: value, .. }
                | StmtKind::With { target: Some(target), manager: value, .. } => {
                    self.assign(target, value, step, false)
                }
                _ => {}
            }
            blocks.into_iter().for_each(|block| self.block(block, Some(step)));
        }
    }

    fn assignment(&mut self, targets: &'a [Expr], value: &'a Expr, step: usize) {
        targets.iter().for_each(|target| self.assign(target, value, step, true));
        let stored =
            targets.iter().filter(|it| self.local(it).is_none()).find_map(|it| self.place(it));
        let names: Vec<Name> = targets.iter().filter_map(|it| self.local(it)).collect();
        if let Some(place) = stored.or(self.place(value)) {
            self.aliases.extend(names.iter().map(|&name| (name, place)));
        } else if self.holder(value) == Some(Holder::Class) {
            self.class_names.extend(names);
        }
    }

    fn assign(&mut self, target: &'a Expr, value: &'a Expr, step: usize, is_exact: bool) {
        match (&target.kind, &value.kind) {
            _ if let Some(name) = self.local(target) => self.bind(name, value, step, is_exact),
            (ExprKind::Tuple(targets), ExprKind::Tuple(values))
                if is_exact && targets.len() == values.len() =>
            {
                for (target, value) in targets.iter().zip(values) {
                    self.assignment(std::slice::from_ref(target), value, step);
                }
            }
            (ExprKind::Tuple(all) | ExprKind::List(all), _) => {
                all.iter().for_each(|target| self.assign(target, value, step, false))
            }
            _ if self.whole_place(target).is_some() => {
                self.edit(target, WriteKind::Assign, Some(value), step)
            }
            (ExprKind::Subscript(container, key), _) => {
                self.edit(container, WriteKind::Item(container, key), Some(value), step)
            }
            _ => self.edit(target, WriteKind::Other, Some(value), step),
        }
    }

    fn expression(&mut self, expr: &'a Expr, step: usize) {
        if let ExprKind::Named(target, value) = &expr.kind {
            self.assignment(std::slice::from_ref(target), value, step);
        } else if let ExprKind::Comprehension(inner, iterable) = &expr.kind {
            let names = &self.module.tree.scopes[*inner].locals;
            names.iter().for_each(|name| self.bind(name, iterable, step, false));
        } else if let Some(("setattr" | "__setattr__" | "delattr", [object, name, value @ ..])) =
            call(expr)
        {
            let kind = if value.is_empty() { WriteKind::Remove } else { WriteKind::Assign };
            let place = self.named_field(object, name);
            self.writes.extend(place.map(|place| Write {
                place,
                kind,
                value: value.first(),
                step,
            }));
        } else if let Some((object, method, given)) = method_call(expr) {
            let kind = match (method, given) {
                ("setdefault", [key, _]) => WriteKind::Item(object, key),
                ("append" | "extend" | "insert" | "appendleft", _) => WriteKind::Grow,
                ("clear" | "pop" | "cache_clear", _) => WriteKind::Remove,
                _ if EDITING_METHODS.contains(&method) => WriteKind::Other,
                _ => return,
            };
            let target = if self.whole_place(expr).is_some() { expr } else { object };
            self.edit(target, kind, given.last(), step);
        }
    }

    fn edit(
        &mut self,
        target: &'a Expr,
        kind: WriteKind<'a>,
        value: Option<&'a Expr>,
        step: usize,
    ) {
        let is_rebinding =
            matches!(self.steps[step].stmt.kind, StmtKind::Augmented(..) | StmtKind::Delete(_))
                && self.local(target).is_some();
        if let Some(place) = self.place(target).filter(|_| !is_rebinding) {
            self.writes.push(Write { place, kind, value, step });
        }
        let root = std::iter::successors(Some(target), |it| it.operands().first().copied()).last();
        let name = root
            .and_then(|it| self.local(it))
            .filter(|&it| Some(it) != self.receiver.map(|it| it.0));
        if let (Some(name), Some(value)) = (name, value) {
            self.bind(name, value, step, false);
        }
    }

    fn bind(&mut self, name: Name, value: &'a Expr, step: usize, is_exact: bool) {
        self.bindings.entry(name).or_default().push(Binding { value, step, is_exact });
    }

    pub fn is_short(&self) -> bool {
        self.steps.len() <= MAX_STEPS
    }

    pub fn local(&self, expr: &Expr) -> Option<Name> {
        match expr.kind {
            ExprKind::Name(name) if self.scope.locals.contains(name) => Some(name),
            _ => None,
        }
    }

    pub fn bindings(&self, name: Name) -> &[Binding<'a>] {
        self.bindings.get(name).map_or(&[], Vec::as_slice)
    }

    /// Whether it is the receiver or the receiver's class.
    pub fn holder(&self, expr: &Expr) -> Option<Holder> {
        let class_of = |object| {
            self.holder(object).filter(|&it| it == Holder::Instance).map(|_| Holder::Class)
        };
        match &expr.kind {
            ExprKind::Name(name) if self.class_names.contains(name) => Some(Holder::Class),
            ExprKind::Name(name) => self.receiver.filter(|it| it.0 == *name).map(|it| it.1),
            ExprKind::Attribute(object, "__class__") => class_of(object),
            _ if let Some(("type", [object])) = call(expr) => class_of(object),
            _ => None,
        }
    }

    fn named_field(&self, object: &Expr, name: &Expr) -> Option<Place> {
        Some(Place { holder: self.holder(object)?, name: intern(text(name)?) })
    }

    /// The place that the expression names, as opposed to a part of one or a local alias.
    pub fn whole_place(&self, expr: &Expr) -> Option<Place> {
        let in_fields = |fields: &Expr, name| match (&fields.kind, call(fields)) {
            (ExprKind::Attribute(object, "__dict__"), _) => self.named_field(object, name),
            (_, Some(("vars", [object]))) => self.named_field(object, name),
            _ => None,
        };
        match &expr.kind {
            ExprKind::Name(name) => {
                let is_memo = self.scope.parameters.iter().any(|it| {
                    it.name == *name
                        && matches!(it.default, Some(Expr { kind: ExprKind::Dict(_), .. }))
                });
                let is_local = self.scope.locals.contains(name) || self.bindings.contains_key(name);
                (is_memo || !is_local).then_some(Place { holder: Holder::Outer, name })
            }
            ExprKind::Attribute(_, "__class__") => None,
            ExprKind::Attribute(object, name) => Some(Place { holder: self.holder(object)?, name }),
            ExprKind::Subscript(fields, name) => in_fields(fields, name),
            _ if let Some(("getattr" | "hasattr", [object, name, ..])) = call(expr) => {
                self.named_field(object, name)
            }
            _ if let Some((fields, "get" | "pop", [name, ..])) = method_call(expr) => {
                in_fields(fields, name)
            }
            _ => None,
        }
    }

    /// The place that the value is, or is inside.
    pub fn place(&self, expr: &Expr) -> Option<Place> {
        self.whole_place(expr).or_else(|| match &expr.kind {
            ExprKind::Subscript(_, bounds) if matches!(bounds.kind, ExprKind::Slice(_)) => None,
            ExprKind::Name(name) => self.aliases.get(name).copied(),
            ExprKind::Attribute(inner, _)
            | ExprKind::Subscript(inner, _)
            | ExprKind::Named(_, inner) => self.place(inner),
            _ if let Some((inner, "get" | "setdefault" | "pop", _)) = method_call(expr) => {
                self.place(inner)
            }
            _ => None,
        })
    }

    /// The expression and all inside it, in comprehensions and inner functions too.
    pub fn inside(&self, expr: &'a Expr) -> Vec<&'a Expr> {
        let (mut nodes, mut next): (Vec<&Expr>, _) = (expr.nodes().collect(), 0);
        while let Some(node) = nodes.get(next) {
            if let ExprKind::Comprehension(inner, _) | ExprKind::Function(inner) = node.kind {
                let statements =
                    crate::front::python::syntax::walk(&self.module.tree.scopes[inner].body);
                nodes.extend(statements.flat_map(|it| it.parts().0).flat_map(Expr::nodes));
            }
            next += 1;
        }
        nodes
    }

    pub fn nodes_of(&self, step: usize) -> impl Iterator<Item = &'a Expr> {
        self.steps[step].stmt.parts().0.into_iter().flat_map(|it| self.inside(it))
    }

    pub fn nodes(&self) -> impl Iterator<Item = &'a Expr> {
        (0..self.steps.len()).flat_map(|step| self.nodes_of(step))
    }

    pub fn results(&self) -> impl Iterator<Item = &'a Expr> + use<'a> {
        caching::results(self.scope)
    }

    /// The expressions, and all that their local variables are computed from.
    pub fn origins(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Expr> {
        self.follow(exprs, |binding| vec![binding.value])
    }

    /// The same, with the tests that choose what a variable gets.
    pub fn influences(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Expr> {
        self.follow(exprs, |binding| self.conditions(binding.step).chain([binding.value]).collect())
    }

    /// All that decides what it returns.
    pub fn behind_results(&self) -> Vec<&'a Expr> {
        let exits = (0..self.steps.len())
            .filter(|&it| matches!(self.steps[it].stmt.kind, StmtKind::Return(_)));
        self.influences(exits.flat_map(|it| self.conditions(it)).chain(self.results()))
    }

    pub fn follow(
        &self,
        exprs: impl IntoIterator<Item = &'a Expr>,
        sources: impl Fn(&Binding<'a>) -> Vec<&'a Expr>,
    ) -> Vec<&'a Expr> {
        let mut nodes: Vec<&Expr> = exprs.into_iter().flat_map(|it| self.inside(it)).collect();
        let (mut names, mut seen, mut next) = (FxHashSet::default(), FxHashSet::default(), 0);
        while let Some(node) = nodes.get(next) {
            if let ExprKind::Name(name) = node.kind
                && names.insert(name)
            {
                let found = self.bindings(name).iter().flat_map(&sources);
                let new = found.filter(|&it| seen.insert(std::ptr::from_ref(it)));
                nodes.extend(new.flat_map(|it| self.inside(it)));
            }
            next += 1;
        }
        nodes
    }

    /// The expression, or what it was assigned if it is a local that is assigned once.
    pub fn resolved(&self, expr: &'a Expr) -> &'a Expr {
        match self.local(expr).filter(|&it| !self.is_parameter(it)).map(|it| self.bindings(it)) {
            Some([only]) if only.is_exact => only.value,
            _ => expr,
        }
    }

    /// The steps that it stands in, innermost first.
    pub fn around(&self, step: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.steps[step].parent, |&it| self.steps[it].parent)
    }

    pub fn test_of(&self, step: usize) -> Option<&'a Expr> {
        match &self.steps[step].stmt.kind {
            StmtKind::If(test, ..) | StmtKind::While { test, .. } => Some(test),
            _ => None,
        }
    }

    /// The tests of the statements that it stands in.
    pub fn conditions(&self, step: usize) -> impl Iterator<Item = &'a Expr> {
        self.around(step).filter_map(|it| self.test_of(it))
    }

    /// Its conditions, and those of the earlier `return`s.
    pub fn guards(&self, step: usize) -> Vec<&'a Expr> {
        let exits = (0..step).filter(|&it| matches!(self.steps[it].stmt.kind, StmtKind::Return(_)));
        let tests: FxHashSet<usize> = exits.chain([step]).flat_map(|it| self.around(it)).collect();
        (0..step).filter(|it| tests.contains(it)).filter_map(|it| self.test_of(it)).collect()
    }

    pub fn is_parameter(&self, name: Name) -> bool {
        self.scope.parameters.iter().any(|it| it.name == name)
    }

    /// Its parameters without the receiver.
    pub fn arguments(&self) -> impl Iterator<Item = Name> {
        self.scope.parameters.iter().skip(usize::from(self.receiver.is_some())).map(|it| it.name)
    }

    pub fn arguments_in(&self, nodes: &[&Expr]) -> Vec<Name> {
        self.arguments().filter(|&name| super::shapes::has_name(nodes, name)).collect()
    }

    pub fn reads(&self, nodes: &[&Expr], place: Place) -> bool {
        nodes.iter().any(|it| self.place(it) == Some(place))
    }

    pub fn span(&self, step: usize) -> Span {
        self.module.span(self.steps[step].stmt.range)
    }

    pub fn source(&self, expr: &Expr) -> String {
        self.module.span(expr.range).excerpt()
    }

    /// Whether the two are spelled alike.
    pub fn is_same(&self, one: &Expr, other: &Expr) -> bool {
        self.module.span(one.range).text() == self.module.span(other.range).text()
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let holder = match self.holder {
            Holder::Instance => "self.",
            Holder::Class => "cls.",
            Holder::Outer => "",
        };
        write!(out, "`{holder}{}`", self.name)
    }
}
