//! What a module's source shows of its caches and their users.

use rustc_hash::FxHashSet;

use super::Module;
use crate::front::python::syntax::caching::{self, Caching};
use crate::front::python::syntax::{
    self, Definition, Expr, ExprKind, Form, Name, Scope, StmtKind, Usage, is_public,
};

/// With more public callers than this, a private cache is checked itself.
pub const MAX_CALLERS: usize = 6;
/// A function that makes more calls than this is about something other than a cache that it uses.
const MAX_CALLS: usize = 8;

impl Module {
    /// Whether the definition's code keeps a cache or makes one, or its decorator is named like one.
    pub fn shows_cache(&self, index: usize) -> bool {
        let Some(scope) = self.definitions()[index].scope else { return false };
        let function = &self.tree.scopes[scope];
        self.caching(scope) == Caching::Evident
            || function.decorators.iter().any(|it| caching::is_cache_name(it))
            || caching::cached_attributes(function).next().is_some()
            || caching::returns_cached_function(&self.tree, scope)
    }

    /// Whether it is a property that only makes an empty container, for others to fill.
    pub fn is_lazy_container(&self, index: usize) -> bool {
        let definition = &self.definitions()[index];
        let Some(function) = definition.scope.map(|it| &self.tree.scopes[it]) else { return false };
        let is_empty = |value: &Expr| match &value.kind {
            ExprKind::List(_) | ExprKind::Dict(_) => value.operands().is_empty(),
            ExprKind::Call(callee, arguments) => {
                arguments.all().next().is_none()
                    && matches!(callee.last_name(), Some("set" | "dict" | "list" | "OrderedDict"))
            }
            _ => false,
        };
        let is_remark = |it: &&syntax::Stmt| matches!(&it.kind, StmtKind::Expr(it) if matches!(it.kind, ExprKind::Constant(_)));
        let first = function.body.iter().find(|it| !is_remark(it));
        definition.owner != 0
            && function.parameters.len() == 1
            && first
                .is_some_and(|it| matches!(&it.kind, StmtKind::Return(value) if is_empty(value)))
    }

    /// Whether it makes a cached function that clients call, and that no target stands for.
    pub fn hands_out_cache(&self, definition: &Definition) -> bool {
        definition.scope.is_some_and(|scope| {
            caching::returns_cached_function(&self.tree, scope)
                || caching::is_caching_decorator(&self.tree, scope)
                || caching::cached_attributes(&self.tree.scopes[scope]).next().is_some()
        })
    }

    /// Whether it is checked for a private cache that the source shows.
    pub fn is_front(&self, index: usize) -> bool {
        let all = || {
            let keepers = (0..self.definitions().len()).filter(|&it| self.shows_cache(it));
            keepers.flat_map(|keeper| self.fronts(keeper)).collect()
        };
        self.all_fronts.get_or_init(all).contains(&index)
    }

    /// The functions to check for the cache that `keeper` has: the public ones that give out what
    /// it computes, and itself unless those are all its users.
    pub fn fronts(&self, keeper: usize) -> Vec<usize> {
        let definition = &self.definitions()[keeper];
        let (all, mut near) = (self.users(keeper, false), self.users(keeper, true));
        let is_hook = !definition.is_public()
            && is_public(definition.short_name())
            && definition.attribute != "__new__";
        if is_hook && !(all.is_empty() && self.hands_out_cache(definition)) {
            return all;
        } else if all.len() > MAX_CALLERS {
            return vec![keeper];
        }
        near.extend((near.is_empty() || near.len() < all.len()).then_some(keeper));
        near.extend(self.getters(definition));
        near
    }

    /// The few public functions that return a field of the one object that a public function keeps.
    fn getters(&self, keeper: &Definition) -> Vec<usize> {
        let is_field = |result: &Expr| {
            let ExprKind::Attribute(object, _) = &result.kind else { return false };
            matches!(&object.kind, ExprKind::Call(callee, given) if given.all().next().is_none()
                && matches!(callee.kind, ExprKind::Name(name) if name == keeper.attribute))
        };
        let is_getter = |it: &Definition| {
            it.is_public()
                && it.scope.is_some_and(|it| caching::results(&self.tree.scopes[it]).any(is_field))
        };
        if keeper.owner != 0 || !keeper.is_public() {
            return Vec::new();
        }
        let getters: Vec<usize> =
            self.definitions_in(0).filter(|it| is_getter(it.1)).map(|it| it.0).collect();
        if getters.len() <= MAX_CALLERS { getters } else { Vec::new() }
    }

    /// The public functions that lead to the named cache, and in whose place it is checked itself.
    pub fn distant_users(&self, name: &str) -> Vec<String> {
        let all = self.definitions();
        let Some(keeper) = all.iter().position(|it| it.name == name) else { return Vec::new() };
        let is_metaclass_hook = all[keeper].attribute == "__call__"
            && all[keeper].scope.is_some_and(|it| {
                self.tree.scopes[it].parameters.first().is_some_and(|it| it.name == "cls")
            });
        let near = self.users(keeper, true);
        let users =
            if is_metaclass_hook { (0..all.len()).collect() } else { self.users(keeper, false) };
        let distant = users.into_iter().filter(|it| !near.contains(it));
        distant.map(|it| all[it].name.clone()).collect()
    }

    /// The public functions that lead to the keeper, or itself if it is one.
    pub fn users(&self, keeper: usize, only_near: bool) -> Vec<usize> {
        let (tree, all) = (&self.tree, self.definitions());
        let (mut seen, mut pending, mut found) = (FxHashSet::default(), vec![keeper], Vec::new());
        while let Some(index) = pending.pop() {
            let definition = &all[index];
            let function = definition.scope.map(|scope| &tree.scopes[scope]);
            if !seen.insert(index)
                || index != keeper && !function.is_some_and(|it| caching::returns_value(it))
            {
                continue;
            } else if definition.is_public() {
                found.push(index);
                continue;
            }
            let made: Vec<Name> =
                function.into_iter().flat_map(|it| caching::cached_attributes(it)).collect();
            for name in if made.is_empty() { vec![definition.attribute] } else { made } {
                let uses = tree.mentions(name).iter().filter(|it| {
                    it.usage != Usage::Bind
                        && (it.form != Form::Variable) == (definition.owner != 0)
                });
                for mention in uses {
                    let is_user = |other: &Definition| {
                        let scope =
                            tree.outwards(mention.scope).find(|&it| other.scope == Some(it));
                        scope.is_some_and(|it| !only_near || is_near(&tree.scopes[it], name))
                    };
                    pending.extend(all.iter().position(is_user));
                }
            }
        }
        found
    }
}

/// Whether a short function makes its own result of what `name` gives.
fn is_near(function: &Scope, name: Name) -> bool {
    let nodes = || syntax::walk(&function.body).flat_map(|it| it.parts().0).flat_map(Expr::nodes);
    let is_upkeep = |node: &Expr| match &node.kind {
        ExprKind::Attribute(cache, "cache_info" | "cache_clear" | "cache_parameters") => {
            cache.last_name() == Some(name)
        }
        _ => false,
    };
    // What is called is a class or a function, which has no value to go stale.
    let only_calls_it = |result: &Expr| matches!(&result.kind, ExprKind::Call(outer, _) if matches!(&outer.kind, ExprKind::Call(inner, given) if inner.last_name() == Some(name) && given.all().next().is_none()));
    let mentions_it = |stmt: &&syntax::Stmt| {
        stmt.parts().0.into_iter().flat_map(Expr::nodes).any(|it| it.last_name() == Some(name))
    };
    let only_guards_effects = |stmt: &syntax::Stmt| matches!(&stmt.kind, StmtKind::If(_, then, otherwise) if then.iter().chain(otherwise).all(|it| matches!(it.kind, StmtKind::Expr(_))));
    let mut statements = syntax::walk(&function.body).filter(mentions_it).peekable();
    if statements.peek().is_some() && statements.all(only_guards_effects) {
        return false;
    }
    let calls = nodes().filter(|it| matches!(it.kind, ExprKind::Call(..))).count();
    let mentions = nodes().filter(|it| it.last_name() == Some(name)).count();
    calls <= MAX_CALLS
        && (mentions == 0 || nodes().filter(|it| is_upkeep(it)).count() < mentions)
        && !caching::results(function).all(|it| only_calls_it(it) || is_passed_on(it, function))
}

/// Whether the function delegates to a field's method of the same name.
fn is_passed_on(result: &Expr, function: &Scope) -> bool {
    let ExprKind::Call(callee, arguments) = &result.kind else { return false };
    let ExprKind::Attribute(receiver, method) = &callee.kind else { return false };
    matches!(receiver.kind, ExprKind::Attribute(..))
        && *method == function.name
        && arguments.all().next().is_some()
}
