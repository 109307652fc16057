//! Arguments that are equal, and so one key, and that the function tells apart.

use super::family::assigned;
use super::function::{Function, Holder, Place};
use super::owner::Owner;
use super::shapes::{call, is_name, method_call, spells, text};
use super::{Context, Suspicion, YieldsTo};
use crate::front::python::syntax::{self, CmpOp, Constant, Expr, ExprKind, Name, Parameter};
use crate::verdict::Reason;

/// Two equal values, and the expression that tells them apart.
struct Twins<'a> {
    values: [&'static str; 2],
    told_by: &'a Expr,
    help: &'static str,
}

pub(super) fn check(context: &Context, function: &Function) -> Option<Suspicion> {
    function.is_cache().then_some(())?;
    let stored = function.influences(function.entries().into_iter().map(|it| it.1));
    let used = if function.is_decorated_as_cache() { function.behind_results() } else { stored };
    let keyed = function.scope.parameters.iter().filter(|it| is_whole_key(function, it.name));
    let (name, twins) =
        keyed.into_iter().find_map(|it| Some((it.name, twins(context, function, it, &used)?)))?;
    let Twins { values: [one, other], told_by, help } = twins;
    let message = format!(
        "`{one}` and `{other}` are one key, and `{}` tells them apart",
        function.source(told_by)
    );
    let reason =
        Reason::new("key-loses-information", message, &function.module.span(told_by.range))
            .with_help(help);
    let [earlier, last] = [one, other].map(|it| function.written_call("obj", Some((name, it))));
    Some(Suspicion::new(function, reason, &[earlier], last).yielding_to(YieldsTo::Nothing))
}

/// A cached method reads a field that its object's `==` leaves out.
pub(super) fn check_receivers(owner: &Owner) -> Vec<Suspicion> {
    let (module, class) = &owner.lineage[0];
    let is_left_out = |field: Place| match owner
        .named("__eq__")
        .next()
        .map(|it| &owner.functions[it])
    {
        Some(equals) => {
            let compared = owner.fields_behind(equals, equals.behind_results());
            let is_given = |function: &Function| {
                let own =
                    function.writes.iter().filter(|it| it.place == field).filter_map(|it| it.value);
                let arguments = function.arguments_in(&function.origins(own));
                let others = function
                    .writes
                    .iter()
                    .filter(|it| compared.contains(&it.place))
                    .filter_map(|it| it.value);
                let covered = function.arguments_in(&function.influences(others));
                !covered.is_empty() && arguments.iter().any(|it| !covered.contains(it))
            };
            let passes_itself = equals.nodes().filter_map(call).any(|it| {
                !matches!(it.0, "type" | "isinstance")
                    && it.1.iter().any(|it| equals.holder(it).is_some())
            });
            !passes_itself
                && !compared.contains(&field)
                && owner.named("__init__").any(|it| is_given(&owner.functions[it]))
        }
        None => assigned(module, *class, field.name).is_some_and(|it| match &it.kind {
            ExprKind::Call(_, options) => {
                options.keywords.iter().any(|(option, value)| {
                    matches!(
                        (option, &value.kind),
                        (Some("compare" | "eq"), ExprKind::Constant(Constant::Bool(false)))
                    )
                }) && !options.keywords.iter().any(|it| it.0 == Some("init"))
            }
            _ => false,
        }),
    };
    let own = owner
        .lazies
        .iter()
        .filter(|it| owner.is_own(it.filler) && owner.functions[it.filler].is_keyed_by_equality());
    own.filter_map(|lazy| {
        let method = &owner.functions[lazy.filler];
        let field = lazy.inputs.iter().find(|&&it| it.holder == Holder::Instance && is_left_out(it))?;
        let message = format!("the result depends on {field}, and objects that differ only in it are equal, and so one key");
        let reason = Reason::new("key-loses-information", message, &method.module.span(method.scope.range))
            .with_help("keep the cache in the object, or compare that field too");
        let earlier = method.written_call(&format!("{}(...)", method.class_name()), None);
        Some(Suspicion::new(method, reason, &[earlier], method.own_call()))
    })
    .collect()
}

/// Whether the argument is in the key as it is, with nothing else that is computed from it but its type.
fn is_whole_key(function: &Function, name: Name) -> bool {
    let is_in = |keys: Vec<&Expr>| {
        let parts =
            keys.into_iter().map(|it| function.resolved(it)).flat_map(|key| match &key.kind {
                ExprKind::Tuple(all) => &all[..],
                _ => std::slice::from_ref(key),
            });
        let own: Vec<&Expr> = parts.filter(|it| spells(function.origins([*it]), name)).collect();
        !own.is_empty()
            && own.iter().all(|it| is_name(it, name) || matches!(call(it), Some(("type", _))))
    };
    function.bindings(name).is_empty()
        && (function.is_keyed_by_equality()
            || function.entries().iter().any(|it| is_in(function.keys_of(it.0))))
}

fn twins<'a>(
    context: &Context,
    function: &Function<'a>,
    parameter: &Parameter,
    used: &[&'a Expr],
) -> Option<Twins<'a>> {
    let name = parameter.name;
    let is_it = |expr: &Expr| is_name(expr, name);
    let types = parameter.annotation.as_ref().map_or(Vec::new(), |it| alternatives(context, it));
    let asks_for = |node: &Expr, class: Name| matches!(call(node), Some(("isinstance", [of, classes])) if is_it(of) && is_name(classes, class));
    let may_be = |class: Name| {
        types.contains(&class) || types.is_empty() && used.iter().any(|it| asks_for(it, class))
    };
    let find = |test: &dyn Fn(&Expr) -> bool| used.iter().copied().find(|it| test(it));
    let twins =
        |values, told_by: Option<&'a Expr>, help| Some(Twins { values, told_by: told_by?, help });
    let helper_spells = |node: &Expr| {
        let (callee, given) = call(node)?;
        let helper = context.member(0, callee)?;
        let own = helper.arguments().nth(given.iter().position(is_it)?)?;
        let is_direct = helper.bindings(own).is_empty() && !sets_zero_apart(helper, own);
        Some(is_direct && helper.behind_results().iter().any(|it| spells_out(it, own)))
    };
    let spelled = find(&|it| spells_out(it, name) || helper_spells(it) == Some(true));

    let is_typed = match function.is_keyed_by_equality() {
        true => function.cache_option("typed").is_some(),
        false => function
            .entries()
            .iter()
            .any(|it| spells(function.origins(function.keys_of(it.0)), "type")),
    };
    // `functools` files a lone integer apart from the equal float.
    let is_lone = function.is_keyed_by_equality() && function.scope.parameters.len() == 1;
    let mixed = match (may_be("int") && !is_lone, may_be("bool"), may_be("float")) {
        _ if is_typed => None,
        (true, _, true) => Some(["1", "1.0"]),
        (true, true, _) => Some(["1", "True"]),
        (_, true, true) => Some(["1.0", "True"]),
        _ => None,
    };
    const ADD_TYPE: &str = "pass `typed=True`, or put the type in the key";
    let typed = || twins(mixed?, spelled, ADD_TYPE);
    let is_truth = |it: &Expr| match &it.kind {
        ExprKind::Compare(of, rest) => {
            is_it(of)
                && matches!(
                    &rest[..],
                    [(CmpOp::Is, Expr { kind: ExprKind::Constant(Constant::Bool(true)), .. })]
                )
        }
        _ => asks_for(it, "bool"),
    };
    let takes_numbers = types.is_empty() || mixed.is_some() || may_be("object") || may_be("Any");
    let truth =
        || twins(["1.0", "True"], find(&is_truth).filter(|_| takes_numbers && !is_typed), ADD_TYPE);

    let reads_clock_face = |it: &Expr| matches!(&it.kind, ExprKind::Attribute(of, "isoformat" | "strftime" | "hour" | "tzinfo" | "utcoffset" | "date") if is_it(of));
    let zoned = || {
        twins(
            ["noon_in_utc", "same_moment_in_another_zone"],
            find(&reads_clock_face).filter(|_| may_be("datetime")),
            "put its `isoformat()` in the key",
        )
    };

    let reads_sign = |it: &Expr| matches!(call(it), Some(("copysign", [_, signed]) | ("atan2", [signed, _]) | ("phase", [signed])) if is_it(signed));
    let signed = find(&reads_sign).or(spelled.filter(|_| may_be("float")));
    let zero = || {
        twins(
            ["0.0", "-0.0"],
            signed.filter(|_| !sets_zero_apart(function, name)),
            "put `repr` of the number in the key, or add `0.0` to it first",
        )
    };

    let scaled = || {
        twins(
            ["Decimal('1.0')", "Decimal('1.00')"],
            find(&|it| spells_out(it, name) && !has_specification(it))
                .filter(|_| may_be("Decimal")),
            "put `str` of the number in the key",
        )
    };

    let members = find(&|it| {
        matches!(call(it), Some(("get_args", [of])) if is_it(of))
            || matches!(&it.kind, ExprKind::Attribute(of, "__args__") if is_it(of))
    });
    let ordered = members.filter(|it| keeps_order(function, it, used));
    let union = || {
        twins(
            ["Union[int, str]", "Union[str, int]"],
            ordered,
            "put `get_args` of the type in the key",
        )
    };
    typed().or_else(truth).or_else(zero).or_else(scaled).or_else(zoned).or_else(union)
}

/// The names of the types that a union allows, through the module's aliases.
fn alternatives(context: &Context, annotation: &Expr) -> Vec<Name> {
    const MAX_NODES: usize = 64;
    let (mut pending, mut names) = (vec![annotation], Vec::new());
    for _ in 0..MAX_NODES {
        let Some(part) = pending.pop() else { break };
        match &part.kind {
            ExprKind::Binary("or", ..) | ExprKind::Tuple(_) => pending.extend(part.operands()),
            ExprKind::Subscript(outer, inner)
                if matches!(outer.last_name(), Some("Union" | "Optional")) =>
            {
                pending.push(inner)
            }
            _ => {
                names.extend(part.last_name().or(text(part).map(syntax::intern)));
                pending.extend(part.last_name().and_then(|it| assigned(context.module, 0, it)));
            }
        }
    }
    names
}

/// Whether the expression gives the text or the bytes of the variable.
fn spells_out(node: &Expr, name: Name) -> bool {
    let is_it = |expr: &Expr| is_name(expr, name);
    match (&node.kind, method_call(node), call(node)) {
        (ExprKind::Format(_, values), ..) => values.iter().any(is_it),
        (ExprKind::Binary("mod", template, value), ..) => {
            is_it(value) && text(template).is_some_and(|it| !it.contains("%d"))
        }
        (_, Some((template, "format", given)), _) => {
            text(template).is_some() && given.iter().any(is_it)
        }
        (_, Some((number, "hex", [])), _) => is_it(number),
        (_, _, Some(("str" | "repr" | "format" | "dumps", [first, ..]))) => is_it(first),
        (_, _, Some(("pack", given))) => given.iter().any(is_it),
        _ => false,
    }
}

fn has_specification(node: &Expr) -> bool {
    !matches!((&node.kind, call(node)), (_, Some(("str" | "repr", _))))
        && !matches!(node.kind, ExprKind::Format(template, _) if !template.contains("{:"))
}

/// Whether the function has a case of its own for zero, or for whole numbers.
fn sets_zero_apart(function: &Function, name: Name) -> bool {
    let is_zero = |it: &Expr| match &it.kind {
        ExprKind::Constant(Constant::Int(number)) => *number == 0.into(),
        ExprKind::Constant(Constant::Other("float", number)) => &**number == "0.0",
        _ => matches!(call(it), Some(("int", _))),
    };
    let tests_it = |node: &Expr| match &node.kind {
        ExprKind::Compare(left, rest) => {
            is_name(left, name)
                && rest.iter().any(|it| is_zero(&it.1) && !matches!(it.0, CmpOp::Lt | CmpOp::GtE))
        }
        ExprKind::Not(inner) => is_name(inner, name),
        ExprKind::If(parts) => is_name(&parts[0], name),
        _ => matches!(method_call(node), Some((_, "is_integer", _))),
    };
    let is_truth_tested =
        (0..function.steps.len()).filter_map(|it| function.test_of(it)).any(|it| is_name(it, name));
    is_truth_tested || function.nodes().any(tests_it)
}

/// Whether the members go into the result in their order, and may be those of a union.
fn keeps_order<'a>(function: &Function<'a>, members: &Expr, used: &[&'a Expr]) -> bool {
    let is_members = |it: &'a Expr| std::ptr::eq(function.resolved(it), members);
    let forgets_order = |it: &&'a Expr| {
        matches!(
            call(it),
            Some((
                "set" | "frozenset" | "sorted" | "any" | "all" | "len" | "sum" | "max" | "min",
                _
            ))
        ) && function.origins([*it]).iter().any(|it| std::ptr::eq(*it, members))
    };
    let is_walked = |node: &&'a Expr| match &node.kind {
        ExprKind::Comprehension(scope, of) => {
            // Leaving `None` out of an optional type leaves one member, whatever the order.
            is_members(of)
                && !syntax::walk(&function.module.tree.scopes[*scope].body)
                    .any(|it| matches!(it.kind, syntax::StmtKind::If(..)))
        }
        _ => matches!(call(node), Some(("tuple" | "list" | "map", [.., of])) if is_members(of)),
    };
    let is_looped = function.steps.iter().any(|it| matches!(&it.stmt.kind, syntax::StmtKind::For { iterable, .. } if is_members(iterable)))
        && function.results().all(|it| !matches!(it.kind, ExprKind::Constant(Constant::Bool(_))));
    let is_indexed =
        |node: &&'a Expr| matches!(&node.kind, ExprKind::Subscript(of, _) if is_members(of));
    let names_union =
        ["Union", "UnionType", "Literal"].iter().any(|it| spells(function.nodes(), it));
    !used.iter().any(forgets_order)
        && (is_looped
            || function.results().any(is_members)
            || used.iter().any(is_walked)
            || names_union && !spells(function.nodes(), "NoneType") && used.iter().any(is_indexed))
}
