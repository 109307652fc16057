//! Which definitions of a module to check, and which caches each of them speaks for.

use std::collections::{BTreeMap, BTreeSet};

use super::program::{MAX_CALLERS, Module, Modules, Origin};
use super::summary::Summary;
use super::suspects::Suspicions;
use super::syntax::caching::{is_caching_decorator, passes_function};
use super::syntax::{Definition, Usage};
use crate::front::Selection;

/// Whether the module may have a target, going by its syntax alone.
pub fn may_have_targets(modules: &Modules, module: &Module, selection: &Selection) -> bool {
    module.origin != Origin::Model
        && module.definitions().iter().enumerate().any(|(index, it)| {
            match selection.functions.is_empty() {
                true => {
                    selection.all
                        || it.may_be_wrapped
                        || module.shows_cache(index)
                        || is_idle_decorator(modules, module, it)
                        || it.scope.is_some_and(|scope| passes_function(&module.tree, scope))
                }
                false => selection.functions.contains(&it.name),
            }
        })
}

/// Each target with its caches, as indexes into the module's definitions.
pub fn targets(
    modules: &Modules,
    module: &Module,
    summary: Option<&Summary>,
    suspected: &Suspicions,
    selection: &Selection,
) -> BTreeMap<usize, BTreeSet<usize>> {
    let mut found: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for (index, definition) in module.definitions().iter().enumerate() {
        let is_keeper = suspected.contains_key(&index)
            || is_idle_decorator(modules, module, definition)
            || match summary.and_then(|it| Some((it, it.module_id(&module.file)?))) {
                Some((summary, id)) => summary.keeps_cache(id, index),
                None => module.shows_cache(index) && !module.is_lazy_container(index),
            };
        let is_named = selection.functions.contains(&definition.name);
        if is_named || selection.all && definition.is_public() && definition.scope.is_some() {
            found.entry(index).or_default().extend(is_keeper.then_some(index));
        }
        if !is_keeper {
            continue;
        }
        let makers = summary.and_then(|it| Some(it.makers(it.module_id(&module.file)?, index)));
        let makers = BTreeSet::from_iter(makers.into_iter().flatten());
        let are_few = (1..=MAX_CALLERS).contains(&makers.len());
        let users = if are_few { makers } else { BTreeSet::from([index]) };
        for front in users.into_iter().flat_map(|it| module.fronts(it)) {
            found.entry(front).or_default().insert(index);
        }
    }
    let names = &selection.functions;
    found.retain(|&index, _| names.is_empty() || names.contains(&module.definitions()[index].name));
    found
}

/// A caching decorator that is there for clients: the package has no function that could stand for it.
fn is_idle_decorator(modules: &Modules, module: &Module, definition: &Definition) -> bool {
    let is_applied = |home: &Module| {
        let uses = home.tree.mentions(definition.attribute);
        uses.iter().any(|it| it.usage == Usage::Call)
    };
    definition.is_public()
        && definition.scope.is_some_and(|it| is_caching_decorator(&module.tree, it))
        && !modules
            .library(module)
            .iter()
            .filter_map(|it| modules.read(it).ok())
            .any(|it| is_applied(&it))
}
