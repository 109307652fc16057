//! An entry is computed from something that its key leaves out: an argument, or the object itself.

use super::family::assigned;
use super::function::{Function, Holder, Place, Write, WriteKind};
use super::shapes::{has_name, is_constant, is_empty_container, is_name};
use super::{Context, Suspicion};
use crate::front::python::syntax::{Expr, ExprKind, Name, Passing, is_public};
use crate::verdict::Reason;

/// Words in the names of options that say how to compute a value, and not which.
const MANNERS: [&str; 10] = [
    "verbos", "debug", "quiet", "progress", "warn", "timeout", "retries", "workers", "jobs",
    "depth",
];

pub(super) fn check_arguments(_: &Context, function: &Function) -> Option<Suspicion> {
    is_public(function.scope.name).then_some(())?;
    let (write, name) = function
        .entries()
        .into_iter()
        .find_map(|(write, value)| Some((write, omitted(function, write, value)?)))?;
    let message = format!("the result depends on `{name}`, the key does not");
    let reason = Reason::new("key-omits-argument", message, &function.span(write.step))
        .with_help("add it to the key");
    let earlier = function.written_call("obj", Some((name, "other")));
    Some(Suspicion::new(function, reason, &[earlier], function.own_call()))
}

fn omitted<'a>(function: &Function<'a>, write: &Write<'a>, value: &'a Expr) -> Option<Name> {
    let WriteKind::Item(_, key) = write.kind else { return None };
    // A call may fill other entries than the one that it asks for.
    let asks = |step| {
        function.nodes_of(step).any(|it| function.is_same(it, key))
            && function.nodes_of(step).any(|it| function.place(it) == Some(write.place))
    };
    ((0..write.step).any(asks) || function.steps[write.step].parent.is_none()).then_some(())?;
    let selectors = selectors(function, write);
    let computed = function.follow([value], |it| match it.step <= write.step {
        true => function.conditions(it.step).chain([it.value]).collect(),
        false => Vec::new(),
    });
    // An option has a constant default or a scalar type. Other arguments are often the means to compute, such as a connection.
    let options = function.scope.parameters.iter().filter(|it| {
        let is_scalar = it
            .annotation
            .as_ref()
            .is_some_and(|it| matches!(it.last_name(), Some("bool" | "int" | "str" | "float")));
        let has_default = it.default.as_ref().is_some_and(|it| {
            is_constant(it)
                && !matches!(
                    it.kind,
                    ExprKind::Constant(crate::front::python::syntax::Constant::None)
                )
        });
        (is_scalar || has_default)
            && !matches!(it.passing, Passing::Rest | Passing::RestKeywords)
            && is_public(it.name)
            && !MANNERS.iter().any(|word| it.name.contains(word))
    });
    options.map(|it| it.name).find(|it| has_name(&computed, it) && !has_name(&selectors, it))
}

/// All that decides which entry a call takes, and whether it takes one.
fn selectors<'a>(function: &Function<'a>, write: &Write<'a>) -> Vec<&'a Expr> {
    let first = (0..write.step)
        .find(|&step| function.nodes_of(step).any(|it| function.place(it) == Some(write.place)));
    let tests = function.guards(write.step).into_iter().chain(function.keys_of(write));
    let is_entry = |name: &Expr| function.place(name) == Some(write.place);
    let stored =
        write.value.and_then(|it| function.local(it)).map_or(&[][..], |it| function.bindings(it));
    // The variable that takes the entry is tested before a miss computes it.
    function.follow(tests, |binding| {
        let is_fill = stored.iter().any(|it| std::ptr::eq(it.value, binding.value))
            && !is_entry(binding.value)
            || binding.step == write.step;
        let chosen_by = function.conditions(binding.step).filter(|_| Some(binding.step) <= first);
        if is_fill && Some(binding.step) > first {
            Vec::new()
        } else {
            chosen_by.chain([binding.value]).collect()
        }
    })
}

/// A method stores what it computes from its own object in a table that other objects have too.
pub(super) fn check_shared_table(context: &Context, function: &Function) -> Option<Suspicion> {
    let class = function
        .scope
        .parent
        .filter(|_| matches!(function.receiver, Some((_, Holder::Instance))))?;
    let stores_item = function.writes.iter().any(|it| matches!(it.kind, WriteKind::Item(..)));
    (stores_item && function.returns_value()).then_some(())?;
    let constructor = context.member(class, "__init__")?;
    let given = |place: Place| {
        let own = constructor
            .writes
            .iter()
            .filter(move |it| it.place == place && matches!(it.kind, WriteKind::Assign));
        own.filter_map(|it| it.value)
            .filter(|&it| !constructor.arguments_in(&constructor.origins([it])).is_empty())
    };
    function.writes.iter().find_map(|write| {
        let (WriteKind::Item(container, key), Some(value)) = (write.kind, write.value) else { return None };
        let is_entry = |it: &&Expr| match (&it.kind, super::shapes::method_call(it)) {
            (ExprKind::Subscript(table, own), _) => function.is_same(table, container) && function.is_same(own, key),
            (_, Some((table, "get", [own, ..]))) => function.is_same(table, container) && function.is_same(own, key),
            _ => false,
        };
        let computed = function.origins([value]);
        let is_borrowed = given(write.place).any(|it| constructor.arguments().any(|name| is_name(it, name) && constructor.bindings(name).iter().all(|it| !is_made_from(constructor, it.value, name))));
        let is_of_class = assigned(context.module, class, write.place.name).is_some_and(is_empty_container)
            && write.place.holder != Holder::Outer
            && !context.functions.iter().flat_map(|it| &it.writes).any(|it| it.place.name == write.place.name && matches!(it.kind, WriteKind::Assign));
        let is_written_back = is_borrowed
            && computed.iter().any(is_entry)
            && computed.iter().flat_map(|it| it.operands()).any(|it| is_entry(&it) || function.local(it).is_some_and(|name| function.bindings(name).iter().any(|it| is_entry(&it.value))))
            && !matches!(function.steps[write.step].stmt.kind, crate::front::python::syntax::StmtKind::Augmented(..))
            && function.results().any(|it| function.is_same(it, value) || is_entry(&it));
        let is_cached = is_of_class && function.entries().iter().any(|it| std::ptr::eq(it.0, write));
        (is_written_back || is_cached).then_some(())?;
        let selectors = function.origins(function.keys_of(write));
        (!selectors.iter().any(|it| function.holder(it) == Some(Holder::Instance))).then_some(())?;
        let fields = computed.iter().filter_map(|it| function.whole_place(it));
        let field = fields.filter(|&it| it != write.place).find(|&it| given(it).next().is_some())?;
        let (table, class) = (write.place, function.class_name());
        let (message, help) = match is_written_back {
            true => (
                format!("what is computed from {field} is written back into {table}, which the constructor does not copy, so another `{class}` over the same data finds it"),
                "keep computed entries in a table of the object's own",
            ),
            false => (
                format!("the entry is computed from {field}, and every `{class}` shares {table}"),
                "make the table in `__init__`, or put the field in the key",
            ),
        };
        let reason = Reason::new("key-omits-argument", message, &function.span(write.step)).with_help(help);
        let earlier = function.written_call(&format!("{class}(...)"), None);
        Some(Suspicion::new(function, reason, &[earlier], function.own_call()))
    })
}

/// Whether the parameter is replaced by a copy of itself, or the like.
fn is_made_from(function: &Function, value: &Expr, name: Name) -> bool {
    matches!(value.kind, ExprKind::Call(..) | ExprKind::Dict(_))
        && function.is_parameter(name)
        && value.nodes().any(|it| is_name(it, name))
}
