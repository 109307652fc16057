//! Which definitions of a module to check, and which caches each of them speaks for.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::program::Module;
use super::summary::*;
use super::syntax::caching::returns_value;
use super::syntax::{Definition, Form, Usage, is_public};
use crate::front::Selection;

/// With more public callers than this, a private cache is checked itself.
const MAX_CALLERS: usize = 6;
/// How many wrappers deep a cache is sought.
const MAX_WRAPPERS: usize = 6;

/// Whether the module may have a target, going by its syntax alone.
pub fn may_have_targets(module: &Module, selection: &Selection) -> bool {
    module.definitions().iter().any(|it| match selection.functions.is_empty() {
        true => {
            selection.all
                || it.may_be_wrapped
                || it.scope.is_some_and(|scope| module.has_cache(scope))
        }
        false => selection.functions.contains(&it.name),
    })
}

/// Each target with its caches, as indexes into the module's definitions.
pub fn targets(
    module: &Module,
    summary: Option<&Summary>,
    selection: &Selection,
) -> BTreeMap<usize, BTreeSet<usize>> {
    let mut found: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for (index, definition) in module.definitions().iter().enumerate() {
        let is_wrapped =
            || summary.is_some_and(|summary| is_wrapped_in_cache(summary, module, definition));
        let is_keeper = definition.scope.is_some_and(|it| module.has_cache(it))
            || definition.may_be_wrapped && is_wrapped();
        let is_named = selection.functions.contains(&definition.name);
        if is_named || selection.all && definition.is_public() && definition.scope.is_some() {
            found.entry(index).or_default().extend(is_keeper.then_some(index));
        }
        for front in if is_keeper { fronts(module, index) } else { Vec::new() } {
            found.entry(front).or_default().insert(index);
        }
    }
    let names = &selection.functions;
    found.retain(|&index, _| names.is_empty() || names.contains(&module.definitions()[index].name));
    found
}

/// Whether import has put a cache around the function.
fn is_wrapped_in_cache(s: &Summary, module: &Module, definition: &Definition) -> bool {
    let Some(owner) = s.module_id(&module.file).and_then(|id| s.owner_of(id, definition.owner))
    else {
        return false;
    };
    let mut level: Vec<Ref> = s.held(Place(owner, Field::Attribute(definition.attribute))).to_vec();
    let has_cache = |function: ObjectId| matches!(s[function], Object::Function(scope, definer) if s.source(s[definer].module).has_cache(scope));
    for _ in 0..MAX_WRAPPERS {
        let mut inner = Vec::new();
        for item in level {
            let held = |field: Field| s.held(Place(item.object(), field));
            match s[item] {
                Object::Wrapper(Wrapper::Memo { .. }, _) => return true,
                Object::Wrapper(..) => inner.extend(held(Field::Callee)),
                Object::Bound(_, receiver) => inner.push(Ref::new(receiver, Age::Old)),
                Object::Function(scope, definer) if !matches!(s[definer].role, Role::Import) => {
                    if has_cache(item.object()) {
                        return true;
                    }
                    for cell in s.source(s[definer].module).captured_by(scope) {
                        let frames =
                            held(Field::Source).iter().filter(|it| s.has_cell(it.object(), cell));
                        inner.extend(frames.flat_map(|it| {
                            s.held(Place(it.object(), Field::Attribute(cell.name)))
                        }));
                    }
                }
                Object::Instance(class, Some(_)) => {
                    let hooks = |name| {
                        s[class]
                            .classes()
                            .flat_map(move |it| s.held(Place(s[it].object, Field::Attribute(name))))
                    };
                    let keeps = ["__call__", "__get__", "__missing__"]
                        .into_iter()
                        .flat_map(hooks)
                        .any(|it| has_cache(it.object()));
                    if keeps
                        || !s.defines(class, "__set__")
                            && hooks("__get__").any(|it| stores_on_instance(s, it.object()))
                    {
                        return true;
                    }
                }
                _ => {}
            }
        }
        level = inner;
    }
    false
}

fn stores_on_instance(s: &Summary, getter: ObjectId) -> bool {
    let Object::Function(scope, definer) = s[getter] else { return false };
    let stores = |body: BodyId| {
        let instances = s[body].nodes.get(1).map_or(&[][..], |&node| &s[node]);
        let is_given = |holder: Ref| instances.iter().any(|it| it.object() == holder.object());
        s[body]
            .facts
            .iter()
            .any(|it| matches!(it.1, Fact::Writes(holder, _, Some(_)) if is_given(holder)))
    };
    s.bodies_of(s[definer].module, scope).any(stores)
}

/// The functions to check for the cache that `keeper` has: itself, or else the public ones that use it.
fn fronts(module: &Module, keeper: usize) -> Vec<usize> {
    let (tree, all) = (&module.tree, module.definitions());
    let (mut seen, mut pending, mut fronts) = (FxHashSet::default(), vec![keeper], Vec::new());
    while let Some(index) = pending.pop() {
        let definition = &all[index];
        let gives_value = definition.scope.is_some_and(|scope| returns_value(&tree.scopes[scope]));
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
    let is_hook = !all[keeper].is_public() && is_public(all[keeper].short_name());
    if !is_hook && (fronts.is_empty() || fronts.len() > MAX_CALLERS) {
        vec![keeper]
    } else {
        fronts
    }
}
