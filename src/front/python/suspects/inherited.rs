//! What is cached on a class is found by its subclasses too, though theirs would differ.

use super::family::{self, Member};
use super::function::{Function, Holder, Place, Write, WriteKind};
use super::owner::Owner;
use super::shapes::{call, is_constant, spells};
use super::{Context, Suspicion, YieldsTo};
use crate::front::python::syntax::{Expr, ExprKind, Name};
use crate::verdict::Reason;

pub(super) fn check(context: &Context, function: &Function) -> Option<Suspicion> {
    let is_on_class = |it: &&Write| {
        it.place.holder == Holder::Class && it.value.is_some_and(|it| !is_constant(it))
    };
    function.writes.iter().filter(is_on_class).find_map(|write| examine(context, function, write))
}

fn examine<'a>(
    context: &Context<'a>,
    function: &Function<'a>,
    write: &Write<'a>,
) -> Option<Suspicion> {
    let (place, value) = (write.place, write.value?);
    let is_it = |node: &&Expr| {
        function.place(node).is_some_and(|it| it.name == place.name && it.holder != Holder::Outer)
    };
    let is_looked_at = (0..write.step).flat_map(|it| function.nodes_of(it)).any(|it| is_it(&it));
    let is_sometimes =
        function.steps[write.step].parent.is_some() || !function.guards(write.step).is_empty();
    let is_lazy = is_looked_at
        && is_sometimes
        && matches!(write.kind, WriteKind::Assign | WriteKind::Item(..));
    let gives_it = |user: &&Function| {
        let returned = user.origins(user.results());
        (user.index == function.index
            || user.scope.parent == function.scope.parent
                && spells(user.nodes(), function.scope.name))
            && returned.iter().any(|it| {
                user.place(it).is_some_and(|it| it.name == place.name && it.holder != Holder::Outer)
            })
    };
    is_lazy.then_some(())?;
    let user = [function]
        .into_iter()
        .chain(context.functions.iter().filter(|_| !function.returns_value()))
        .find(gives_it)?;
    let checks_own = (0..write.step).any(|step| {
        let is_spelled = |name| spells(function.nodes_of(step), name);
        is_spelled(place.name) && (is_spelled("__dict__") || is_spelled("vars"))
    });
    let selectors: Vec<&Expr> = function
        .guards(write.step)
        .into_iter()
        .chain(function.keys_of(write))
        .flat_map(|it| function.inside(function.resolved(it)))
        .collect();
    (!checks_own && !uses_class_itself(function, &selectors, place)).then_some(())?;

    let computed = function.origins([value]);
    let class = function
        .scope
        .parent
        .filter(|_| function.receiver.is_some() && function.scope.name != "__get__");
    let (base, subclass) = match class {
        Some(class) => {
            (function.class_name(), differing_subclass(context, function, class, write, &computed)?)
        }
        None => (
            "Base",
            ((function.scope.name == "__get__" || function.module.has_cache(function.index))
                && uses_class_itself(function, &computed, place)
                && matches!(write.kind, WriteKind::Assign))
            .then_some("Subclass")?,
        ),
    };
    let message = format!(
        "{place} is computed from the class, and once `{base}` has it `{subclass}` finds that one in place of its own"
    );
    let reason = Reason::new("key-omits-argument", message, &function.span(write.step))
        .with_help("look in `cls.__dict__`, or put the class in the key");
    let [earlier, last] = [base, subclass].map(|class| match user.receiver {
        Some((_, Holder::Class)) => user.written_call(class, None),
        Some(_) => user.written_call(&format!("{class}(...)"), None),
        None => user.written_call("", user.arguments().next().map(|it| (it, class))),
    });
    Some(Suspicion::new(user, reason, &[earlier], last).yielding_to(YieldsTo::Nothing))
}

/// Whether the class is called, passed on or asked about itself, and not only for a member.
fn uses_class_itself(function: &Function, nodes: &[&Expr], cache: Place) -> bool {
    let is_class = |it: &Expr| function.holder(it) == Some(Holder::Class);
    nodes.iter().any(|node| match &node.kind {
        ExprKind::Attribute(object, name) => {
            is_class(object) && name.starts_with("__") && name.ends_with("__")
        }
        _ if function.whole_place(node).is_some_and(|it| it.name == cache.name) => false,
        _ if matches!(call(node), Some(("super", _))) => false,
        _ => node.operands().into_iter().any(is_class),
    }) || nodes.first().is_some_and(|it| is_class(it))
        || nodes.last().is_some_and(|it| {
            is_class(it)
                && !nodes
                    .iter()
                    .any(|outer| outer.operands().iter().any(|inner| std::ptr::eq(*inner, *it)))
        })
}

/// A subclass that would compute another value, and has no cache of its own.
fn differing_subclass<'a>(
    context: &Context<'a>,
    function: &Function<'a>,
    class: usize,
    write: &Write<'a>,
    computed: &[&'a Expr],
) -> Option<Name> {
    let cache = write.place;
    let lineage = family::lineage(context.modules, context.module, class);
    let owner = Owner::of(&lineage)?;
    let is_hook_of_metaclass = |it: &&Function| {
        matches!(it.scope.name, "__new__" | "__init__")
            && it.scope.parameters.len() >= 4
            && it.receiver.is_some_and(|it| it.1 == Holder::Class)
    };
    let hooks = owner.named("__init_subclass__").map(|it| &owner.functions[it]);
    let is_reset_for_each = hooks
        .chain(context.functions.iter().filter(is_hook_of_metaclass))
        .any(|it| spells(it.nodes(), cache.name));
    let is_shared_table = family::assigned(context.module, class, cache.name).is_some();
    (!is_reset_for_each && (matches!(write.kind, WriteKind::Assign) || is_shared_table))
        .then_some(())?;

    let members = |function: &Function, nodes: &[&Expr]| -> Vec<Name> {
        let places = nodes.iter().filter_map(|it| function.whole_place(it));
        places
            .filter(|it| it.holder != Holder::Outer && it.name != cache.name)
            .map(|it| it.name)
            .collect()
    };
    let (mut read, mut is_introspective) =
        (members(function, computed), uses_class_itself(function, computed, cache));
    for helper in
        read.clone().into_iter().flat_map(|it| owner.named(it)).map(|it| &owner.functions[it])
    {
        let nodes: Vec<&Expr> = helper.nodes().collect();
        read.extend(members(helper, &nodes));
        is_introspective |= uses_class_itself(helper, &nodes, cache);
    }
    let differs = |(module, scope): &&Member| {
        let own = &module.tree.scopes[*scope].locals;
        !own.contains(cache.name)
            && !own.contains(function.scope.name)
            && (is_introspective || read.iter().any(|it| own.contains(it)))
    };
    let subclasses = family::subclasses(context.modules, context.module, class);
    let known = subclasses.iter().find(differs).map(|it| it.0.tree.scopes[it.1].name);
    // A value that describes the class is meant for the subclasses that clients make. One instance of it is not.
    let describes = computed.iter().any(|node| match (&node.kind, call(node)) {
        (ExprKind::Attribute(object, name), _) => {
            function.holder(object) == Some(Holder::Class)
                && matches!(
                    *name,
                    "__name__" | "__qualname__" | "__mro__" | "__annotations__" | "__dict__"
                )
        }
        (
            _,
            Some((
                "fields" | "dir" | "vars" | "get_type_hints" | "getmembers" | "signature",
                [of, ..],
            )),
        ) => function.holder(of) == Some(Holder::Class),
        _ => false,
    });
    known.or((describes && subclasses.is_empty()).then_some("Subclass"))
}
