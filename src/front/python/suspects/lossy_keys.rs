//! Keys that two different arguments can share: an address, a hash, or texts run together.

use super::family::is_short_lived;
use super::function::{Function, Holder, WriteKind};
use super::shapes::{call, has_name, is_class_name, is_name, method_call, spells, text};
use super::{Context, Suspicion, YieldsTo};
use crate::front::python::syntax::{Expr, ExprKind, Name, ScopeKind};
use crate::source::Span;
use crate::verdict::Reason;

/// How many helpers deep the making of a key is followed.
const MAX_HELPERS: usize = 3;
/// How many locals deep it is sought whether a value holds an argument.
const MAX_LOCALS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Loss {
    Address,
    Hash,
    Joined,
}

struct Lossy {
    loss: Loss,
    span: Span,
    /// The class whose `__eq__` compares nothing else.
    wrapper: Option<Name>,
}

pub(super) fn check(context: &Context, function: &Function) -> Option<Suspicion> {
    function.is_cache().then_some(())?;
    let Lossy { loss, span, wrapper } =
        in_own_keys(context, function).or_else(|| in_decorator(context, function))?;
    let key = match wrapper {
        Some(class) => format!("`{class}` keys are equal when `{}` is", span.excerpt()),
        None => format!("the key is made with `{}`", span.excerpt()),
    };
    let (code, harm, help) = match loss {
        Loss::Address => (
            "key-omits-argument",
            "an address does not tell the value: it outlasts an edit, and is used again once the object is freed",
            "make the key of the value, or keep the object in the entry",
        ),
        Loss::Hash => (
            "key-loses-information",
            "different values can have one hash, as -1 and -2 do",
            "use the value itself as the key",
        ),
        Loss::Joined => (
            "key-loses-information",
            "parts run together with no separator, so (1, 23) meets (12, 3)",
            "use a tuple as the key",
        ),
    };
    let reason = Reason::new(code, format!("{key}, and {harm}"), &span).with_help(help);
    let other = function.arguments().next().map(|it| (it, "other"));
    let suspicion = Suspicion::new(
        function,
        reason,
        &[function.written_call("obj", other)],
        function.own_call(),
    );
    Some(suspicion.yielding_to(YieldsTo::Proof))
}

fn in_own_keys<'a>(context: &Context<'a>, function: &Function<'a>) -> Option<Lossy> {
    let entries = function.entries();
    let mut given: Vec<Name> = function.arguments().collect();
    let is_in_object = entries.iter().any(|it| it.0.place.holder == Holder::Instance);
    given.extend(
        function
            .receiver
            .filter(|it| it.1 == Holder::Instance && !entries.is_empty() && !is_in_object)
            .map(|it| it.0),
    );
    // An entry that holds an argument keeps its address taken, and can be compared with it.
    let stored: Vec<&Expr> = function
        .writes
        .iter()
        .flat_map(|it| it.value.into_iter().chain(function.keys_of(it)))
        .collect();
    let told = told_keys(function);
    let kept: Vec<&Expr> = stored.into_iter().chain(told.iter().flat_map(|it| it.iter())).collect();
    let is_watched = ["weakref", "finalize", "ref"].iter().any(|it| spells(function.nodes(), it));
    let is_compared = |place| {
        function.nodes().any(|it| {
            matches!(it.kind, ExprKind::Compare(..))
                && it.operands().iter().any(|it| function.place(it) == Some(place))
        })
    };
    let markers = function
        .writes
        .iter()
        .filter(|it| matches!(it.kind, WriteKind::Assign) && is_compared(it.place));
    let keys =
        entries.iter().flat_map(|it| function.keys_of(it.0)).chain(told.iter().map(|it| &it[0]));
    let keys: Vec<&Expr> = keys
        .chain(
            markers
                .filter_map(|it| it.value)
                .filter(|it| matches!(call(function.resolved(it)), Some(("id" | "hash", _)))),
        )
        .collect();
    in_key(context, function, &keys, &given, &kept, MAX_HELPERS).filter(|it| {
        it.loss != Loss::Address
            || !is_watched && outlives_arguments(context, function, is_in_object)
    })
}

/// A table that serves one walk over some objects is gone before they are.
fn outlives_arguments(context: &Context, function: &Function, is_in_object: bool) -> bool {
    let Some(parent) = function.scope.parent else { return true };
    let outer = &context.module.tree.scopes[parent];
    match context.function(parent) {
        Some(maker) => maker.results().any(|it| {
            is_name(it, function.scope.name)
                || matches!(call(it), Some(("update_wrapper" | "cast", _)))
        }),
        None => !is_in_object || !is_short_lived(context.modules, context.module, outer.name),
    }
}

/// The arguments of `store.set(key, value)`, where the same store has been asked for the key.
fn told_keys<'a>(function: &Function<'a>) -> Vec<&'a [Expr]> {
    let calls: Vec<_> = function.nodes().filter_map(method_call).collect();
    let is_told = |&&(store, name, given): &&(&Expr, Name, &[Expr])| {
        let asks = |it: &(&Expr, Name, &[Expr])| {
            it.1 != name
                && function.is_same(it.0, store)
                && it.2.first().is_some_and(|it| function.is_same(it, &given[0]))
        };
        given.len() >= 2
            && function.results().any(|it| function.is_same(it, &given[1]))
            && calls.iter().any(asks)
    };
    calls.iter().filter(is_told).map(|it| it.2).collect()
}

fn in_decorator<'a>(context: &Context<'a>, function: &Function<'a>) -> Option<Lossy> {
    function.is_decorated_as_cache().then_some(())?;
    if let Some(maker) = function.cache_option("key") {
        let helper = match maker.kind {
            ExprKind::Function(scope) => context.function(scope),
            _ if let Some(loss) = builtin_loss(function, maker) => {
                return Some(Lossy {
                    loss,
                    span: function.module.span(maker.range),
                    wrapper: None,
                });
            }
            _ => context.member(0, maker.last_name()?),
        }?;
        let given: Vec<Name> = helper.arguments().filter(|&it| it != "self").collect();
        return in_results(context, helper, &given, MAX_HELPERS);
    }
    let annotations = function.scope.parameters.iter().filter_map(|it| it.annotation.as_ref());
    let declared = annotations.filter_map(|it| it.last_name().or(text(it)));
    let mentions = context.module.tree.mentions(function.scope.name);
    let calls = mentions
        .iter()
        .filter_map(|it| context.function(it.scope))
        .flat_map(|caller| caller.nodes().map(move |it| (caller, it)));
    let passed = calls.filter_map(|(caller, node)| {
        Some((caller, call(node).filter(|it| it.0 == function.scope.name)?.1))
    });
    let made = passed.flat_map(|(caller, given)| {
        given.iter().filter_map(|it| Some(call(caller.resolved(it))?.0))
    });
    let mut classes: Vec<&str> = declared.filter(|it| *it != function.class_name()).collect();
    classes.extend(made.map(|it| it as &str));
    classes.into_iter().find_map(|class| in_wrapper(context, class))
}

fn builtin_loss(function: &Function, callee: &Expr) -> Option<Loss> {
    let ExprKind::Name(name) = callee.kind else { return None };
    let tree = &function.module.tree;
    let is_builtin = !tree.scopes[tree.owner(function.index, name)].locals.contains(name);
    [("id", Loss::Address), ("hash", Loss::Hash)]
        .into_iter()
        .find(|it| is_builtin && it.0 == name)
        .map(|it| it.1)
}

fn in_results<'a>(
    context: &Context<'a>,
    helper: &Function<'a>,
    given: &[Name],
    depth: usize,
) -> Option<Lossy> {
    let results: Vec<&Expr> = helper.results().collect();
    results.iter().find_map(|&result| in_key(context, helper, &[result], given, &[result], depth))
}

/// `given` are the parameters that vary between calls. Nothing is lost of those that `kept` holds.
fn in_key<'a>(
    context: &Context<'a>,
    function: &Function<'a>,
    keys: &[&'a Expr],
    given: &[Name],
    kept: &[&'a Expr],
    depth: usize,
) -> Option<Lossy> {
    let varying = |expr: &'a Expr| {
        let origins = function.origins([expr]);
        Vec::from_iter(given.iter().copied().filter(|it| has_name(&origins, it)))
    };
    let is_lost = |expr: &'a Expr| {
        let is_class =
            matches!(call(expr), Some(("type", _))) || expr.last_name() == Some("__class__");
        let is_kept = |name: Name| kept.iter().any(|it| holds(function, it, name, MAX_LOCALS));
        !is_class
            && !function.local(expr).is_some_and(is_kept)
            && varying(expr).into_iter().any(|it| !is_kept(it))
    };
    let found = |loss, node: &Expr| {
        Some(Lossy { loss, span: function.module.span(node.range), wrapper: None })
    };
    let nodes = function.origins(keys.iter().copied());
    let joined = nodes
        .iter()
        .find(|it| is_run_together(function, it, is_lost))
        .and_then(|it| found(Loss::Joined, it));
    joined.or_else(|| {
        nodes.iter().find_map(|&node| {
            let ExprKind::Call(callee, arguments) = &node.kind else { return None };
            let (callee, operands) = match &arguments.positional[..] {
                [mapped, rest @ ..] if is_name(callee, "map") => (mapped, rest),
                all => (&**callee, all),
            };
            if let Some(loss) = builtin_loss(function, callee) {
                // Nobody meets two strings with one hash.
                let is_text = |it: &Expr| loss == Loss::Hash && is_string(function, it);
                return found(loss, node)
                    .filter(|_| operands.iter().any(|it| is_lost(it) && !is_text(it)));
            }
            (depth > 0 && arguments.all().any(|it| !varying(it).is_empty())).then_some(())?;
            let owner = match &callee.kind {
                ExprKind::Name(name) => function.module.tree.owner(function.index, name),
                ExprKind::Attribute(object, _) => {
                    function.holder(object).and(function.scope.parent)?
                }
                _ => return None,
            };
            let Some(helper) = context.member(owner, callee.last_name()?) else {
                return in_wrapper(context, callee.last_name()?);
            };
            let spreads = operands.iter().any(|it| matches!(it.kind, ExprKind::Starred(_)));
            let passed = helper
                .arguments()
                .enumerate()
                .filter(|&(at, _)| spreads || operands.get(at).is_some_and(is_lost));
            in_results(context, helper, &passed.map(|it| it.1).collect::<Vec<_>>(), depth - 1)
        })
    })
}

/// Whether it is a parameter that is declared or used as a string.
fn is_string(function: &Function, value: &Expr) -> bool {
    let Some(parameter) = function.scope.parameters.iter().find(|it| is_name(value, it.name))
    else {
        return false;
    };
    let is_text_use = |(object, method, given): (&Expr, Name, &[Expr])| match method {
        "match" | "search" | "fullmatch" | "findall" => {
            given.last().is_some_and(|it| is_name(it, parameter.name))
        }
        "lower" | "upper" | "strip" | "startswith" | "splitlines" | "encode" => {
            is_name(object, parameter.name)
        }
        _ => false,
    };
    matches!(parameter.annotation.as_ref().and_then(Expr::last_name), Some("str" | "bytes"))
        || function.nodes().filter_map(method_call).any(is_text_use)
}

/// Whether the texts of several arguments are put end to end.
fn is_run_together<'a>(
    function: &Function<'a>,
    node: &'a Expr,
    is_lost: impl Fn(&'a Expr) -> bool,
) -> bool {
    let is_spelled = |it: &Expr| matches!(call(it), Some(("str" | "repr", [_])));
    match (&node.kind, method_call(node)) {
        (_, Some((separator, "join", [parts]))) if text(separator) == Some("") => {
            let is_each_spelled = match (&parts.kind, call(parts)) {
                (_, Some(("map", [spell, _]))) => matches!(spell.last_name(), Some("str" | "repr")),
                (ExprKind::Comprehension(..), _) => {
                    function.inside(parts).into_iter().any(|it| match (&it.kind, method_call(it)) {
                        (ExprKind::Yield(part), _) => is_spelled(part),
                        (_, Some((_, "append", [part]))) => is_spelled(part),
                        _ => false,
                    })
                }
                _ => false,
            };
            is_each_spelled && is_lost(parts)
        }
        (ExprKind::Format("{}{}", parts), _) => parts.iter().all(|it| {
            function.local(it).is_some_and(|it| function.is_parameter(it)) && is_lost(it)
        }),
        (ExprKind::Binary("add", left, right), _) => [left, right]
            .into_iter()
            .all(|it| matches!(call(it), Some(("str", [_]))) && is_lost(it)),
        _ => false,
    }
}

/// Whether the value keeps the variable's own object.
fn holds(function: &Function, value: &Expr, name: Name, depth: usize) -> bool {
    match &value.kind {
        ExprKind::Name(own) => {
            *own == name
                || depth > 0
                    && function
                        .bindings(own)
                        .iter()
                        .any(|it| holds(function, it.value, name, depth - 1))
        }
        ExprKind::Tuple(_)
        | ExprKind::List(_)
        | ExprKind::Dict(_)
        | ExprKind::Starred(_)
        | ExprKind::Binary("add", ..) => {
            value.operands().into_iter().any(|it| holds(function, it, name, depth))
        }
        ExprKind::Call(callee, given) => {
            callee
                .last_name()
                .is_some_and(|it| is_class_name(it) || matches!(it, "cls" | "partial"))
                && given.all().any(|it| holds(function, it, name, depth))
        }
        _ => false,
    }
}

/// A class of the module whose `__eq__` goes by a hash or an address alone.
fn in_wrapper(context: &Context, class: &str) -> Option<Lossy> {
    let scopes = &context.module.tree.scopes;
    let index = scopes.iter().position(|it| it.kind == ScopeKind::Class && it.name == class)?;
    let (equals, constructor) =
        (context.member(index, "__eq__")?, context.member(index, "__init__"));
    let of_field = |name: Name| {
        let constructor = constructor?;
        let value = constructor.writes.iter().find(|it| it.place.name == name)?.value?;
        let ExprKind::Call(callee, given) = &constructor.resolved(value).kind else { return None };
        let loss = builtin_loss(constructor, callee)?;
        let subject = given.positional.first().and_then(|it| constructor.local(it));
        let is_kept = subject.is_some_and(|name| {
            constructor
                .writes
                .iter()
                .filter_map(|it| it.value)
                .any(|it| holds(constructor, it, name, MAX_LOCALS))
        });
        (loss == Loss::Hash || !is_kept).then(|| (loss, constructor.module.span(value.range)))
    };
    let loss_of = |side: &Expr| match (&side.kind, call(side)) {
        (_, Some(("hash" | "__hash__", _))) => Some((Loss::Hash, equals.module.span(side.range))),
        (ExprKind::Attribute(_, name), _) => of_field(name),
        _ => None,
    };
    let is_about_class = |side: &&Expr| {
        matches!(call(side), Some(("type", _))) || side.last_name() == Some("__class__")
    };
    let compared = equals.nodes().filter_map(|it| match &it.kind {
        ExprKind::Compare(left, _) if equals.holder(left) != Some(Holder::Instance) => {
            Some(&**left)
        }
        _ => None,
    });
    let losses: Option<Vec<_>> = compared.filter(|it| !is_about_class(it)).map(loss_of).collect();
    let delegates = equals
        .nodes()
        .filter_map(call)
        .any(|it| !matches!(it.0, "isinstance" | "type" | "hash" | "__hash__"));
    let (loss, span) = losses?.into_iter().next().filter(|_| !delegates)?;
    Some(Lossy { loss, span, wrapper: Some(scopes[index].name) })
}
