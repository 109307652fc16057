//! An object that is shared is taken for a new one: a cached result, or a default.

use std::sync::Arc;

use super::family::{assigned, meaning, mentioning};
use super::function::{Function, Holder};
use super::shapes::{EDITING_METHODS, call, has_name, is_empty_container, is_name, method_call};
use super::{Context, Suspicion, YieldsTo};
use crate::front::python::cause::Cause;
use crate::front::python::program::{Meaning, Module};
use crate::front::python::syntax::{Expr, ExprKind, Name, ScopeKind, StmtKind};
use crate::verdict::{Reason, Severity};

pub(super) fn check(context: &Context, function: &Function) -> Option<Suspicion> {
    gives_computed_entry(function).then_some(())?;
    if let Some(found) = built_on_default(function) {
        return Some(found);
    }
    let (module, name) = (context.module, function.scope.name);
    let edited = match function.scope.parent? {
        0 => mentioning(context.modules, module, name).iter().find_map(|home| {
            let is_source = |user: &Function, value: &Expr| match &value.kind {
                ExprKind::Call(callee, _) if callee.last_name() == Some(name) && user.local(callee).is_none() => {
                    matches!(meaning(context.modules, home, callee), Some(Meaning::Alias(found, _)) if found.file == module.file)
                }
                _ => false,
            };
            edit_in(home, function, is_source)
        }),
        class => edit_in(module, function, |user, value| {
            let is_property = !function.own_call().ends_with(')');
            let member = if let ExprKind::Call(callee, _) = &value.kind && !is_property { callee } else { value };
            user.scope.parent == Some(class) && user.whole_place(member).is_some_and(|it| it.name == name && it.holder != Holder::Outer)
        }),
    };
    edited.or_else(|| made_by_factory(function))
}

/// An empty container is there for callers to fill.
fn gives_computed_entry(function: &Function) -> bool {
    let is_blank = |value: &Expr| is_empty_container(function.resolved(value));
    let mut values = function.results().chain(function.entries().into_iter().map(|it| it.1));
    function.gives_entry() && !values.any(is_blank)
}

fn edit_in(
    home: &Arc<Module>,
    cache: &Function,
    is_source: impl Fn(&Function, &Expr) -> bool,
) -> Option<Suspicion> {
    let mut scopes: Vec<usize> =
        home.tree.mentions(cache.scope.name).iter().map(|it| it.scope).collect();
    scopes.sort_unstable();
    scopes.dedup();
    scopes.into_iter().filter(|&it| home.tree.scopes[it].kind == ScopeKind::Function).find_map(
        |scope| {
            let user = Some(Function::of(home, scope)).filter(Function::is_short)?;
            let step = (0..user.steps.len()).find(|&step| {
                edited_local(&user, step).is_some_and(|name| {
                    let latest =
                        user.bindings(name).iter().rfind(|it| it.step < step && it.is_exact);
                    // A function that edits the result and has no further use for it means to change what is kept.
                    let is_used = has_name(&user.origins(user.results()), name);
                    let is_looked_at = has_name(&user.origins(user.guards(step)), name);
                    latest.is_some_and(|it| is_source(&user, it.value)) && is_used && !is_looked_at
                })
            })?;
            let message = format!(
                "`{}` edits the result that `{}` keeps, so later calls get the edited one",
                user.scope.qualified, cache.scope.qualified
            );
            let reason = Cause::SharedResult
                .because(message, &user.span(step))
                .with_severity(Severity::High)
                .with_help("edit a copy");
            Some(
                Suspicion::new(cache, reason, &[user.own_call()], cache.own_call())
                    .yielding_to(YieldsTo::Proof),
            )
        },
    )
}

/// The local whose container the step changes in place.
fn edited_local(function: &Function, step: usize) -> Option<Name> {
    let item_of = |target: &Expr| match &target.kind {
        ExprKind::Subscript(container, _) => function.local(container),
        _ => None,
    };
    let by_statement = match &function.steps[step].stmt.kind {
        StmtKind::Assign(targets, _) => targets.iter().find_map(item_of),
        StmtKind::Delete(target) => item_of(target),
        StmtKind::Augmented(target, operator, value) => {
            let is_in_place = match value.kind {
                ExprKind::List(_) | ExprKind::Dict(_) => true,
                _ => *operator == "or" && is_editable_result(function, target),
            };
            item_of(target).or(function.local(target).filter(|_| is_in_place))
        }
        _ => None,
    };
    by_statement.or_else(|| {
        let mut calls = function.nodes_of(step).filter_map(method_call);
        let is_for_effect = matches!(function.steps[step].stmt.kind, StmtKind::Expr(_));
        calls.find_map(|(object, name, _)| {
            function.local(object).filter(|_| {
                name == "pop"
                    || is_for_effect && name != "setdefault" && EDITING_METHODS.contains(&name)
            })
        })
    })
}

/// Whether the target holds what a function gives that makes a set or a dict, for which `|=` is an edit.
fn is_editable_result(function: &Function, target: &Expr) -> bool {
    let scopes = &function.module.tree.scopes;
    let makers = function
        .local(target)
        .into_iter()
        .flat_map(|it| function.bindings(it))
        .filter_map(|it| call(it.value));
    let mut makers = makers.filter_map(|(name, _)| {
        scopes.iter().position(|it| it.name == name && it.kind == ScopeKind::Function)
    });
    makers.any(|maker| {
        let maker = Function::of(function.module, maker);
        let values: Vec<&Expr> =
            maker.results().chain(maker.writes.iter().filter_map(|it| it.value)).collect();
        values.into_iter().map(|it| maker.resolved(it)).any(|it| {
            matches!(it.kind, ExprKind::Set(_) | ExprKind::Dict(_))
                || matches!(call(it), Some(("set" | "dict", _)))
        })
    })
}

/// The value is made by editing a container of the module, and not a copy of it.
fn built_on_default(function: &Function) -> Option<Suspicion> {
    let entries = function.entries();
    let values = function.results().chain(entries.iter().map(|it| it.1));
    let used = function.origins(values);
    let (step, default) = (0..function.steps.len()).find_map(|step| {
        let name = edited_local(function, step)?;
        let latest = function.bindings(name).iter().rfind(|it| it.step < step && it.is_exact)?;
        let default = function.whole_place(latest.value).filter(|it| it.holder == Holder::Outer)?;
        let is_filled = assigned(function.module, 0, default.name).is_some_and(|it| {
            matches!(it.kind, ExprKind::Dict(_) | ExprKind::List(_) | ExprKind::Set(_))
                && !is_empty_container(it)
        });
        let is_looked_at = has_name(&function.origins(function.guards(step)), name)
            && function.place(latest.value) == entries.first().map(|it| it.0.place);
        let is_given = !function
            .arguments_in(
                &function.origins(function.nodes_of(step).chain(function.conditions(step))),
            )
            .is_empty();
        (is_filled && is_given && !is_looked_at && has_name(&used, name)).then_some((step, default))
    })?;
    let message = format!(
        "the value is made by editing {default} itself, so it has what earlier calls put there"
    );
    let reason =
        Reason::new("depends-on-history", message, &function.span(step)).with_help("edit a copy");
    let earlier = function.written_call("obj", function.arguments().next().map(|it| (it, "other")));
    Some(Suspicion::new(function, reason, &[earlier], function.own_call()))
}

/// A default factory is there to give each caller its own object.
fn made_by_factory(function: &Function) -> Option<Suspicion> {
    let is_made = |result: &&Expr| matches!(method_call(result), Some((field, "default_factory", [])) if function.arguments().any(|it| is_name(field, it)));
    let made = function
        .results()
        .map(|it| function.resolved(it))
        .find(is_made)
        .filter(|_| function.is_decorated_as_cache())?;
    let name = &function.scope.qualified;
    function.module.declarations.shared_result(name).is_none().then_some(())?;
    let message = format!(
        "`{name}` keeps what `{}` makes, so all callers get one object where each should get its own",
        function.source(made)
    );
    let reason = Cause::SharedResult.because(message, &function.module.span(made.range));
    let edit = format!("{}.clear()", function.own_call());
    Some(
        Suspicion::new(function, reason, &[edit], function.own_call()).yielding_to(YieldsTo::Proof),
    )
}
