//! What a module's source shows of its caches and their users.

use rustc_hash::FxHashSet;

use super::Module;
use crate::front::python::syntax::caching::returns_value;
use crate::front::python::syntax::{Definition, Form, Usage, is_public};

/// With more public callers than this, a private cache is checked itself.
const MAX_CALLERS: usize = 6;

impl Module {
    /// Whether the definition's code keeps a cache, or its decorator is named like one.
    pub fn shows_cache(&self, index: usize) -> bool {
        let definition = &self.definitions()[index];
        definition.scope.is_some_and(|it| self.has_cache(it)) || is_declared_cache(self, definition)
    }

    /// Whether it is checked for a private cache that the source shows.
    pub fn is_front(&self, index: usize) -> bool {
        let all = || {
            let keepers = (0..self.definitions().len()).filter(|&it| self.shows_cache(it));
            keepers.flat_map(|keeper| self.fronts(keeper)).collect()
        };
        self.all_fronts.get_or_init(all).contains(&index)
    }

    /// The functions to check for the cache that `keeper` has: itself, or else the public ones that use it.
    pub fn fronts(&self, keeper: usize) -> Vec<usize> {
        let (tree, all) = (&self.tree, self.definitions());
        let (mut seen, mut pending, mut fronts) = (FxHashSet::default(), vec![keeper], Vec::new());
        while let Some(index) = pending.pop() {
            let definition = &all[index];
            let gives_value =
                definition.scope.is_some_and(|scope| returns_value(&tree.scopes[scope]));
            if !seen.insert(index) || index != keeper && !gives_value {
                continue;
            } else if definition.is_public() {
                fronts.push(index);
                continue;
            }
            let uses = tree.mentions(definition.attribute).iter();
            for mention in uses.filter(|it| {
                it.usage != Usage::Bind && (it.form != Form::Variable) == (definition.owner != 0)
            }) {
                let is_user = |other: &Definition| {
                    tree.outwards(mention.scope).any(|scope| other.scope == Some(scope))
                };
                pending.extend(all.iter().position(is_user));
            }
        }
        let is_hook = !all[keeper].is_public()
            && is_public(all[keeper].short_name())
            && all[keeper].attribute != "__new__";
        if !is_hook && (fronts.is_empty() || fronts.len() > MAX_CALLERS) {
            vec![keeper]
        } else {
            fronts
        }
    }
}

/// Whether a decorator is named like a cache's. It is then listed, whatever can be read of it.
fn is_declared_cache(module: &Module, definition: &Definition) -> bool {
    const CACHING: [&str; 7] = [
        "cache",
        "memoize",
        "memoise",
        "reify",
        "lazyproperty",
        "lazyclassproperty",
        "lazyattribute",
    ];
    const OTHER: [&str; 9] = [
        "control",
        "never",
        "noncache",
        "nonmemo",
        "clear",
        "page",
        "preload",
        "reset",
        "invalidat",
    ];
    let is_caching = |decorator: &&str| {
        let name = decorator.to_lowercase().replace('_', "");
        CACHING.iter().any(|it| name.contains(it)) && !OTHER.iter().any(|it| name.contains(it))
    };
    definition
        .scope
        .is_some_and(|scope| module.tree.scopes[scope].decorators.iter().any(is_caching))
}
