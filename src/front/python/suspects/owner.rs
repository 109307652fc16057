//! A class with its bases, or a module: its functions, its fields, and the caches among them.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::family::{Member, assigned};
use super::function::{Binding, Function, Holder, Place, Write, WriteKind};
use super::shapes::{call, is_constant, is_empty_container, method_call, spells};
use crate::front::python::syntax::{self, Expr, ExprKind, Name, ScopeKind, is_constructor};

/// What a result depends on is followed through so many calls. Beyond that it is mostly a guess.
const MAX_CALLS: usize = 3;
/// Each cache is held against each function, and all that it runs.
const MAX_FUNCTIONS: usize = 600;
const MAX_PAIRS: usize = 10_000;

pub struct Owner<'a> {
    /// Its own come before those that it inherits.
    pub functions: Vec<Function<'a>>,
    pub lazies: Vec<Lazy>,
    pub lineage: &'a [Member],
    by_name: FxHashMap<Name, Vec<usize>>,
    own_count: usize,
    holder: Holder,
}

/// Fields that one function fills from others, when it finds them empty.
pub struct Lazy {
    /// An index into the owner's functions.
    pub filler: usize,
    /// The field that says whether it is filled. Under a decorator, the function's name.
    pub guard: Place,
    /// All that is filled, the guard too.
    pub parts: IndexSet<Place>,
    pub inputs: IndexSet<Place>,
}

/// Whether it is a cache, or a procedure that may fill one for others.
pub fn may_fill(function: &Function) -> bool {
    function.is_cache() || filled_guard(function).is_some()
}

/// The field in `if self.field is None: ...`, where a private procedure does nothing but fill it and others.
fn filled_guard(function: &Function) -> Option<Place> {
    (function.is_short() && !function.returns_value() && !syntax::is_public(function.scope.name))
        .then_some(())?;
    let first = function.writes.first()?;
    let [guard] = function.guards(first.step)[..] else { return None };
    let place = guard.nodes().find_map(|it| {
        function.whole_place(it).filter(|it| function.writes.iter().any(|write| write.place == *it))
    })?;
    let is_guarded =
        |write: &Write| function.guards(write.step).iter().any(|&it| std::ptr::eq(it, guard));
    let assigns_guard = |write: &Write| {
        write.place == place
            && matches!(write.kind, WriteKind::Assign)
            && !matches!(
                write.value,
                Some(Expr { kind: ExprKind::Constant(syntax::Constant::None), .. })
            )
    };
    (function.writes.iter().all(is_guarded) && function.writes.iter().any(assigns_guard))
        .then_some(place)
}

impl<'a> Owner<'a> {
    /// `None` if it is too large to examine.
    pub fn of(lineage: &'a [Member]) -> Option<Owner<'a>> {
        let (mut functions, mut own_count): (Vec<Function>, _) = (Vec::new(), None);
        for (module, owner) in lineage {
            let scopes = module.tree.scopes.iter().enumerate();
            let members =
                scopes.filter(|it| it.1.parent == Some(*owner) && it.1.kind == ScopeKind::Function);
            let is_overridden = |name: Name| {
                lineage
                    .iter()
                    .take_while(|it| (&it.0.file, it.1) != (&module.file, *owner))
                    .any(|it| it.0.tree.scopes[it.1].locals.contains(name))
            };
            functions.extend(
                members.filter(|it| !is_overridden(it.1.name)).map(|it| Function::of(module, it.0)),
            );
            own_count.get_or_insert(functions.len());
        }
        let holder = if lineage[0].1 == 0 { Holder::Outer } else { Holder::Instance };
        let own_count = own_count.unwrap_or_default();
        let fillers = functions.iter().filter(|it| may_fill(it)).count();
        (functions.len() <= MAX_FUNCTIONS && fillers * functions.len() <= MAX_PAIRS)
            .then_some(())?;
        let mut by_name: FxHashMap<Name, Vec<usize>> = FxHashMap::default();
        for (index, function) in functions.iter().enumerate() {
            by_name.entry(function.scope.name).or_default().push(index);
        }
        let mut owner =
            Owner { functions, lazies: Vec::new(), by_name, lineage, own_count, holder };
        owner.lazies = (0..owner.functions.len()).filter_map(|it| owner.lazy(it)).collect();
        let cached: Vec<Place> =
            owner.lazies.iter().flat_map(|it| it.parts.iter().copied()).collect();
        let is_import = |it: &Place| {
            let value =
                (it.holder == Holder::Outer).then(|| assigned(&lineage[0].0, 0, it.name)).flatten();
            matches!(value, Some(Expr { kind: ExprKind::Import(..), .. }))
        };
        owner
            .lazies
            .iter_mut()
            .for_each(|it| it.inputs.retain(|input| !cached.contains(input) && !is_import(input)));
        Some(owner)
    }

    fn lazy(&self, filler: usize) -> Option<Lazy> {
        let function = &self.functions[filler];
        if function.is_decorated_as_cache() {
            // Any other decorator may have its own way to notice a change.
            let is_plain = |name: &Name| match *name {
                "cache" | "lru_cache" => function.is_keyed_by_equality(),
                other => matches!(other, "cached_property" | "property"),
            };
            function.scope.decorators.iter().all(is_plain).then_some(())?;
            let guard = Place { holder: self.holder, name: function.scope.name };
            let inputs = self.fields_behind(function, function.behind_results());
            return Some(Lazy { filler, guard, parts: IndexSet::from([guard]), inputs });
        }
        let entries = function.entries();
        let guard = filled_guard(function).or(entries.first().map(|it| it.0.place))?;
        let writes = || function.writes.iter();
        let parts: IndexSet<Place> = writes().map(|it| it.place).collect();
        let stores = || {
            writes()
                .filter(|it| it.value.is_some_and(|it| !is_constant(it) && !is_empty_container(it)))
        };
        // What a hit depends on too is no input that can go stale.
        let checks = stores()
            .flat_map(|it| function.guards(it.step).into_iter().chain(function.keys_of(it)));
        let first_look = (0..function.steps.len())
            .find(|&step| function.nodes_of(step).any(|it| function.place(it) == Some(guard)));
        let is_fill = |binding: &Binding| {
            stores().any(|it| {
                it.step == binding.step
                    || it.value.and_then(|it| function.local(it)).is_some_and(|name| {
                        function.bindings(name).iter().any(|it| it.step == binding.step)
                    })
            })
        };
        let checks = function.follow(checks, |it| {
            Vec::from_iter((Some(it.step) <= first_look || !is_fill(it)).then_some(it.value))
        });
        let checked = self.fields_behind(function, checks);
        let inputs =
            self.fields_behind(function, function.influences(stores().filter_map(|it| it.value)));
        let is_validated =
            checked.iter().any(|it| !parts.contains(it) && self.is_ever_written(*it));
        let flag =
            parts.iter().copied().find(|it| checked.contains(it) && !checked.contains(&guard));
        (guard.holder == self.holder && !is_validated).then(|| Lazy {
            filler,
            guard: flag.unwrap_or(guard),
            parts,
            inputs,
        })
    }

    fn is_ever_written(&self, place: Place) -> bool {
        let late = self.functions.iter().filter(|it| !is_constructor(it.scope.name));
        late.flat_map(|it| &it.writes).any(|it| it.place == place)
    }

    pub fn is_own(&self, function: usize) -> bool {
        function < self.own_count
    }

    pub fn field(&self, function: &Function, node: &Expr) -> Option<Place> {
        let is_global = |it: &Place| {
            it.holder != Holder::Outer || function.module.tree.owner(function.index, it.name) == 0
        };
        function.whole_place(node).filter(|it| it.holder == self.holder && is_global(it))
    }

    pub fn named(&self, name: Name) -> impl Iterator<Item = usize> {
        self.by_name.get(name).into_iter().flatten().copied()
    }

    /// The functions that the nodes use, and those that these do, short of any that `stops`.
    fn reached(
        &self,
        function: &Function<'a>,
        nodes: &[&'a Expr],
        stops: impl Fn(usize) -> bool,
    ) -> IndexSet<usize> {
        let used = |function: &Function<'a>, node: &Expr| -> Vec<usize> {
            let Some(field) = self.field(function, node) else { return Vec::new() };
            let is_assigned = function.writes.iter().any(|it| it.place == field);
            let is_run = |&it: &usize| {
                let is_accessor = ["setter", "deleter"]
                    .iter()
                    .any(|name| self.functions[it].scope.is_decorated_as(name));
                (is_assigned || !is_accessor) && !stops(it)
            };
            self.named(field.name).filter(is_run).collect()
        };
        let mut found: IndexSet<usize> = nodes.iter().flat_map(|it| used(function, it)).collect();
        let mut next = 0;
        while let Some(function) = found.get_index(next).map(|&it| &self.functions[it]) {
            found.extend(function.nodes().flat_map(|it| used(function, it)));
            next += 1;
        }
        found
    }

    /// The fields among the nodes, and those that decide the results of the functions among them.
    pub fn fields_behind(&self, function: &Function<'a>, nodes: Vec<&'a Expr>) -> IndexSet<Place> {
        let mut found: IndexSet<Place> =
            nodes.iter().filter_map(|it| self.field(function, it)).collect();
        let mut done = 0;
        for _ in 0..MAX_CALLS {
            let names: Vec<Name> = found.iter().skip(done).map(|it| it.name).collect();
            done = found.len();
            for callee in
                names.into_iter().flat_map(|it| self.named(it)).map(|it| &self.functions[it])
            {
                found.extend(
                    callee.behind_results().into_iter().filter_map(|it| self.field(callee, it)),
                );
            }
        }
        found.retain(|it| self.named(it.name).next().is_none());
        found
    }

    /// The function and all that it runs, other than to fill a cache.
    pub fn run_by(&self, index: usize) -> Vec<&Function<'a>> {
        let function = &self.functions[index];
        let nodes: Vec<&Expr> = function.nodes().collect();
        let callees =
            self.reached(function, &nodes, |it| self.lazies.iter().any(|lazy| lazy.filler == it));
        [index].into_iter().chain(callees).map(|it| &self.functions[it]).collect()
    }

    /// Whether it may reset a cache in a way that its writes do not show.
    pub fn may_reset_unseen(&self, function: &Function<'a>, guard: Place) -> bool {
        let is_reflective = |node: &Expr| match (call(node), method_call(node)) {
            (_, Some((fields, "clear" | "pop" | "update", given)))
                if spells(fields.nodes(), "__dict__") || spells(fields.nodes(), "vars") =>
            {
                !given.first().is_some_and(is_constant)
            }
            (_, Some((cache, "cache_clear", _))) => cache
                .last_name()
                .is_none_or(|it| it == guard.name || function.local(cache).is_some()),
            (Some(("setattr" | "delattr", [_, name, ..])), _) => !is_constant(name),
            (Some(("super", _)), _) => true,
            // A method that is out of sight may do anything.
            (_, Some((object, name, _))) => {
                let is_field = self
                    .named("__init__")
                    .any(|it| self.functions[it].writes.iter().any(|it| it.place.name == name));
                function.holder(object).is_some() && self.named(name).next().is_none() && !is_field
            }
            _ => false,
        };
        let is_plain = |it: &Name| {
            matches!(
                *it,
                "setter" | "deleter" | "property" | "staticmethod" | "classmethod" | "override"
            )
        };
        let deletes_by_name = function.writes.iter().any(|it| it.place.name == "__dict__");
        function.nodes().any(is_reflective)
            || deletes_by_name
            || !function.scope.decorators.iter().all(is_plain)
    }
}
