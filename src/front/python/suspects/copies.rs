//! A method copies its object, changes a field of the copy, and leaves it the cache of the original.

use super::Suspicion;
use super::function::{Function, Holder, Place, WriteKind};
use super::invalidation::readers;
use super::owner::{Lazy, Owner};
use super::shapes::{EDITING_METHODS, call, is_constant, is_name, method_call, spells};
use crate::front::python::syntax::{Expr, ExprKind, Name, StmtKind, is_hook, is_public};
use crate::verdict::Reason;

/// Methods by which a class decides what a copy gets.
const COPY_HOOKS: [Name; 7] = [
    "__copy__",
    "__deepcopy__",
    "__getstate__",
    "__setstate__",
    "__reduce__",
    "__reduce_ex__",
    "__setattr__",
];
/// How many helpers deep the copying is sought.
const MAX_HELPERS: usize = 2;

pub(super) fn check(owner: &Owner) -> Vec<Suspicion> {
    let mut found = Vec::new();
    let is_copier = |it: &&Function| is_public(it.scope.name) && !is_hook(it.scope.name);
    // What `lru_cache` keeps is not in the object.
    let is_field =
        |it: &&Lazy| owner.is_own(it.filler) && !owner.functions[it.filler].is_keyed_by_equality();
    for lazy in owner.lazies.iter().filter(is_field) {
        let changed = |method| Some((method, changed_input(owner, method, lazy)?));
        let copiers = || owner.functions.iter().filter(is_copier);
        let Some((copier, (field, step))) = copiers().find_map(changed) else {
            found.extend(copiers().find_map(|it| shared_table(owner, it, lazy)));
            continue;
        };
        let message = format!(
            "`{}` returns a copy in which {field} has changed and {} has not",
            copier.scope.qualified, lazy.guard
        );
        let reason = Reason::new("stale-after-setter", message, &copier.span(step))
            .with_help("call the constructor in place of copying, or clear the copy's cache");
        found.extend(readers(owner, lazy, None).into_iter().map(|reader| {
            let last = reader.written_call(&copier.own_call(), None);
            Suspicion::new(reader, reason.clone(), &[reader.own_call()], last)
        }));
    }
    found
}

/// A shallow copy has the very same table, which clearing it in a setter does not undo.
fn shared_table<'a>(owner: &Owner<'a>, copier: &Function<'a>, lazy: &Lazy) -> Option<Suspicion> {
    let filler = &owner.functions[lazy.filler];
    let is_table = filler
        .entries()
        .iter()
        .any(|it| matches!(it.0.kind, WriteKind::Item(..)) && it.0.place == lazy.guard);
    let gives_copy = || {
        returned_copy(owner, copier, lazy, MAX_HELPERS).is_some()
            || copier.results().any(|it| is_copy(owner, copier, it, lazy, MAX_HELPERS))
    };
    (is_table && gives_copy() && !spells(copier.nodes(), "deepcopy")).then_some(())?;
    let setter = (0..owner.functions.len()).find(|&index| {
        let writes = || owner.run_by(index).into_iter().flat_map(|it| &it.writes);
        let name = owner.functions[index].scope.name;
        is_public(name)
            && !is_hook(name)
            && index != lazy.filler
            && writes()
                .any(|it| lazy.inputs.contains(&it.place) && matches!(it.kind, WriteKind::Assign))
            && !writes().any(|it| it.place == lazy.guard && matches!(it.kind, WriteKind::Assign))
    })?;
    let (setter, copy) = (&owner.functions[setter], copier.own_call());
    let message = format!(
        "`{}` returns a copy that shares {}, so after `{}` each object finds the other's entries",
        copier.scope.qualified, lazy.guard, setter.scope.name
    );
    let reason =
        Reason::new("stale-after-setter", message, &copier.module.span(copier.scope.range))
            .with_help("give the copy a table of its own");
    let earlier = [
        format!("twin = {copy}"),
        setter.written_call("twin", None),
        filler.written_call("twin", None),
    ];
    Some(Suspicion::new(filler, reason, &earlier, filler.own_call()))
}

/// The input of the cache that the method changes in the copy that it returns, and where.
fn changed_input<'a>(
    owner: &Owner<'a>,
    method: &Function<'a>,
    lazy: &Lazy,
) -> Option<(Place, usize)> {
    let input = |name: Name| lazy.inputs.iter().copied().find(|it| it.name == name);
    let mut steps = 0..method.steps.len();
    if let Some(copy) = returned_copy(owner, method, lazy, MAX_HELPERS) {
        let any_input = |step| {
            lazy.inputs.first().copied().filter(|_| changes_given_fields(method, step, copy))
        };
        return steps.find_map(|step| {
            Some((changed_field(method, step, copy).and_then(input).or(any_input(step))?, step))
        });
    }
    // `dataclasses.replace` passes every field that the constructor takes on to the new object.
    let (module, class) = &owner.lineage[0];
    let is_taken = module.tree.scopes[*class].annotated.iter().any(|it| it.0 == lazy.guard.name)
        && super::family::assigned(module, *class, lazy.guard.name)
            .is_some_and(|it| !has_keyword(it, "init"))
        && owner
            .named("__post_init__")
            .all(|it| !spells(owner.functions[it].nodes(), lazy.guard.name));
    steps.filter(|_| is_taken).find_map(|step| {
        let StmtKind::Return(result) = &method.steps[step].stmt.kind else { return None };
        let (ExprKind::Call(_, given), Some(("replace", [original]))) =
            (&result.kind, call(result))
        else {
            return None;
        };
        (method.holder(original).is_some() && !has_keyword(result, lazy.guard.name))
            .then_some(())?;
        Some((given.keywords.iter().find_map(|it| input(it.0?))?, step))
    })
}

/// Such as `setattr(copy, name, value)` or `copy.__dict__.update(changes)`, with the caller's names.
fn changes_given_fields(method: &Function, step: usize, copy: Name) -> bool {
    let is_given = |it| !method.arguments_in(&method.origins([it])).is_empty();
    method.nodes_of(step).any(|node| match (call(node), method_call(node)) {
        (Some(("setattr" | "__setattr__", [object, name, _])), _) => {
            is_name(object, copy) && is_given(name)
        }
        (_, Some((fields, "update", [changes]))) => {
            spells(fields.nodes(), copy) && spells(fields.nodes(), "__dict__") && is_given(changes)
        }
        _ => false,
    })
}

fn has_keyword(expr: &Expr, name: Name) -> bool {
    matches!(&expr.kind, ExprKind::Call(_, given) if given.keywords.iter().any(|it| it.0 == Some(name)))
}

/// The local that the method returns, if it has all the fields of the receiver, the cache too.
fn returned_copy<'a>(
    owner: &Owner<'a>,
    method: &Function<'a>,
    lazy: &Lazy,
    depth: usize,
) -> Option<Name> {
    let name =
        method.results().find_map(|it| method.local(it).filter(|_| method.holder(it).is_none()))?;
    let passes_cache_on = method.steps.iter().any(|it| match &it.stmt.kind {
        StmtKind::Assign(targets, value) => {
            method.whole_place(value) == Some(lazy.guard)
                && it.parent.is_none()
                && matches!(&targets[0].kind, ExprKind::Attribute(object, field) if is_name(object, name) && *field == lazy.guard.name)
        }
        _ => false,
    });
    let is_copied = method.bindings(name).iter().any(|it| match it.is_exact {
        true => is_copy(owner, method, it.value, lazy, depth),
        false => is_all_fields(method, it.value) && spells(method.nodes_of(it.step), "__dict__"),
    });
    let may_reset = |node: &Expr| match (method_call(node), call(node)) {
        (Some((object, callee, _)), _) if is_name(object, name) => {
            let mut all = owner.named(callee).flat_map(|it| owner.run_by(it)).peekable();
            all.peek().is_none()
                || all.any(|it| {
                    spells(it.nodes(), lazy.guard.name) || owner.may_reset_unseen(it, lazy.guard)
                })
        }
        (Some((fields, "pop" | "clear", given)), _) => {
            spells(fields.nodes(), "__dict__") && !given.first().is_some_and(is_constant)
        }
        (_, Some(("setattr" | "__setattr__", [_, field, value]))) => {
            !is_constant(field) && is_constant(value)
        }
        (_, Some((callee, given))) => {
            !matches!(callee, "vars" | "cast") && given.iter().any(|it| is_name(it, name))
        }
        _ => false,
    };
    let deletes = method.steps.iter().any(|it| matches!(&it.stmt.kind, StmtKind::Delete(target) if spells(target.nodes(), "__dict__")));
    let mentions = method.nodes().filter(|it| spells([*it], lazy.guard.name)).count();
    let has_cache = if passes_cache_on { mentions == 2 } else { is_copied && mentions == 0 };
    (has_cache && !deletes && !method.nodes().any(may_reset)).then_some(name)
}

fn is_copy<'a>(
    owner: &Owner<'a>,
    method: &Function<'a>,
    value: &Expr,
    lazy: &Lazy,
    depth: usize,
) -> bool {
    let helper_copies = |name: Name| {
        owner.named(name).map(|it| &owner.functions[it]).any(|helper| {
            depth > 0
                && (returned_copy(owner, helper, lazy, depth - 1).is_some()
                    || helper.results().any(|it| is_copy(owner, helper, it, lazy, depth - 1)))
        })
    };
    match (call(value), method_call(value)) {
        (_, Some((object, name, _))) if method.holder(object) == Some(Holder::Instance) => {
            helper_copies(name)
        }
        (Some(("copy" | "deepcopy", [original])), _)
            if method.holder(original) == Some(Holder::Instance) =>
        {
            COPY_HOOKS.iter().all(|hook| owner.named(hook).next().is_none())
                || helper_copies("__copy__")
        }
        _ => false,
    }
}

/// Such as `self.__dict__`, `vars(self)` or `self.__dict__.copy()`.
fn is_all_fields(method: &Function, value: &Expr) -> bool {
    match (&value.kind, call(value), method_call(value)) {
        (ExprKind::Attribute(object, "__dict__"), ..)
        | (_, _, Some((Expr { kind: ExprKind::Attribute(object, "__dict__"), .. }, "copy", _))) => {
            method.holder(object).is_some()
        }
        (_, Some(("vars", [object])), _) => method.holder(object).is_some(),
        (_, Some(("dict" | "copy" | "deepcopy", [fields])), _) => is_all_fields(method, fields),
        _ => false,
    }
}

/// The field of the local that the step assigns or edits.
fn changed_field(method: &Function, step: usize, copy: Name) -> Option<Name> {
    let field = |target: &Expr| {
        let mut path = std::iter::successors(Some(target), |it| it.operands().first().copied());
        path.find_map(|it| match &it.kind {
            ExprKind::Attribute(object, name) if is_name(object, copy) => Some(*name),
            _ => None,
        })
    };
    // Giving the copy its own copy of a field changes no value.
    let is_same = |name: Name, value: &Expr| {
        let copied = match (method_call(value), call(value)) {
            (Some((inner, "copy", [])), _)
            | (_, Some(("list" | "dict" | "set" | "copy" | "deepcopy", [inner]))) => inner,
            _ => {
                if let ExprKind::Subscript(inner, _) = &value.kind
                    && method.source(value).ends_with("[:]")
                {
                    inner
                } else {
                    value
                }
            }
        };
        matches!(copied.kind, ExprKind::Attribute(_, own) if own == name)
    };
    match &method.steps[step].stmt.kind {
        StmtKind::Assign(targets, value) => {
            targets.iter().find_map(field).filter(|it| !is_same(it, value))
        }
        StmtKind::Augmented(target, ..) => field(target),
        StmtKind::Expr(effect) => match (method_call(effect), call(effect)) {
            (_, Some(("setattr" | "__setattr__", [object, name, _]))) if is_name(object, copy) => {
                super::shapes::text(name).map(crate::front::python::syntax::intern)
            }
            (Some((object, name, _)), _) if EDITING_METHODS.contains(&name) => field(object),
            _ => None,
        },
        _ => None,
    }
}
