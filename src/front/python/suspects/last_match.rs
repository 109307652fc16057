//! A search for the first match tries the last one first, so an earlier call decides among several that match.

use super::function::{Function, Place, Write, WriteKind};
use super::shapes::{call, has_name, is_constant};
use super::{Context, Suspicion};
use crate::front::python::syntax::{self, CmpOp, Expr, ExprKind, Name, StmtKind};
use crate::verdict::Reason;

/// A loop over candidates that stops at the first that suits the arguments.
struct Search<'a> {
    step: usize,
    candidates: &'a Expr,
    variables: Vec<Name>,
}

pub(super) fn check(_: &Context, function: &Function) -> Option<Suspicion> {
    function.returns_value().then_some(())?;
    let (write, how) = function.writes.iter().find_map(|write| {
        let search = search_by_loop(function, write).or_else(|| search_by_next(function, write))?;
        let how = if is_moved_up(function, write, &search) {
            "moves the match to the front of"
        } else {
            "tries the last match first, which it keeps in"
        };
        (is_moved_up(function, write, &search) || is_tried_first(function, write, &search))
            .then_some((write, how))
    })?;
    let message = format!(
        "`{}` {how} {}, so where several match, an earlier call decides which is taken",
        function.scope.qualified, write.place
    );
    let reason = Reason::new("depends-on-history", message, &function.span(write.step)).with_help(
        "always try the candidates in one order, or remember the match for each argument",
    );
    let earlier = function.written_call("obj", function.arguments().next().map(|it| (it, "other")));
    Some(Suspicion::new(function, reason, &[earlier], function.own_call()))
}

/// As in `next(rule for rule in rules if rule.suits(argument))`.
fn search_by_next<'a>(function: &Function<'a>, write: &Write<'a>) -> Option<Search<'a>> {
    let origins = function.origins(write.value);
    let matches = origins.iter().find_map(|it| call(it).filter(|it| it.0 == "next")?.1.first())?;
    let ExprKind::Comprehension(inner, candidates) = &matches.kind else { return None };
    let is_tested = syntax::walk(&function.module.tree.scopes[*inner].body).any(|it| {
        matches!(&it.kind, StmtKind::If(test, ..) if may_match_several(test) && !function.arguments_in(&function.inside(test)).is_empty())
    });
    let step =
        (0..=write.step).find(|&it| function.nodes_of(it).any(|it| std::ptr::eq(it, matches)))?;
    is_tested.then_some(Search { step, candidates, variables: Vec::new() })
}

fn search_by_loop<'a>(function: &Function<'a>, write: &Write<'a>) -> Option<Search<'a>> {
    let (step, target, candidates) =
        (0..write.step).rev().find_map(|step| match &function.steps[step].stmt.kind {
            StmtKind::For { target, iterable, .. } => Some((step, target, iterable)),
            _ => None,
        })?;
    let variables: Vec<Name> = target.nodes().filter_map(|it| function.local(it)).collect();
    let is_candidate = |nodes: &[&Expr]| variables.iter().any(|it| has_name(nodes, it));
    let inside = || {
        (step + 1..function.steps.len()).take_while(|&it| function.around(it).any(|it| it == step))
    };
    let stops = inside().any(|it| match function.steps[it].stmt.kind {
        StmtKind::Return(_) => it > write.step,
        ref other => matches!(other, StmtKind::Break),
    });
    let is_given = |nodes: &[&Expr]| !function.arguments_in(nodes).is_empty();
    let tries = |test: &'a Expr| {
        let origins = function.origins([test]);
        is_candidate(&origins) && is_given(&origins) && may_match_several(function.resolved(test))
    };
    let is_tested = inside().any(|it| match &function.steps[it].stmt.kind {
        StmtKind::If(test, ..) => tries(test),
        StmtKind::Try { body, .. } => {
            body.iter().flat_map(|it| it.parts().0).any(|it| call(it).is_some() && tries(it))
        }
        _ => false,
    });
    let remembers =
        write.value.is_some_and(|it| !is_constant(it) && is_candidate(&function.origins([it])));
    (stops && is_tested && remembers && !is_given(&function.origins([candidates])))
        .then_some(Search { step, candidates, variables })
}

/// Only one candidate has a given name, and half-open ranges are made not to overlap.
fn may_match_several(test: &Expr) -> bool {
    match &test.kind {
        ExprKind::Compare(_, rest) => match &rest[..] {
            [(CmpOp::Eq | CmpOp::NotEq, _)] => false,
            [(CmpOp::Is | CmpOp::IsNot, other)] => is_constant(other),
            [(first, _), (second, _)] => first == second,
            _ => true,
        },
        ExprKind::And(all) => {
            all.iter().all(may_match_several) && all.iter().filter(|it| is_bound(it)).count() < 2
        }
        ExprKind::Not(inner) => may_match_several(inner),
        _ => true,
    }
}

fn is_bound(test: &Expr) -> bool {
    matches!(&test.kind, ExprKind::Compare(_, rest) if matches!(rest[0].0, CmpOp::Lt | CmpOp::LtE | CmpOp::Gt | CmpOp::GtE))
}

fn is_moved_up<'a>(function: &Function<'a>, write: &Write<'a>, search: &Search<'a>) -> bool {
    let puts_first = function.nodes_of(write.step).any(|it| match call(it) {
        Some(("insert", [at, _])) => function.source(at) == "0",
        other => matches!(other, Some(("appendleft", _))),
    });
    let takes_out = function.writes.iter().any(|it| {
        it.place == write.place && matches!(it.kind, WriteKind::Remove | WriteKind::Other)
    });
    puts_first && takes_out && function.reads(&function.origins([search.candidates]), write.place)
}

fn is_tried_first<'a>(function: &Function<'a>, write: &Write<'a>, search: &Search<'a>) -> bool {
    let has_hint =
        |nodes: &[&Expr]| nodes.iter().any(|it| function.whole_place(it) == Some(write.place));
    let is_keyed = matches!(write.kind, WriteKind::Item(_, key) if !is_constant(key));
    if is_keyed
        || !matches!(write.kind, WriteKind::Assign | WriteKind::Item(..))
        || remembers_argument(function, write.place, search)
    {
        return false;
    }
    let earlier = |expr: &'a Expr| {
        function.follow([expr], |it| Vec::from_iter((it.step < search.step).then_some(it.value)))
    };
    // The hint is put before the other candidates.
    let heads = earlier(search.candidates).into_iter().any(|it| match &it.kind {
        ExprKind::List(all) | ExprKind::Tuple(all) => {
            all.first().is_some_and(|it| has_hint(&earlier(it)))
        }
        _ => false,
    });
    let returns_early = (0..search.step).any(|step| {
        let StmtKind::Return(result) = &function.steps[step].stmt.kind else { return false };
        let is_attempt = function
            .around(step)
            .any(|it| matches!(function.steps[it].stmt.kind, StmtKind::Try { .. }));
        let mut tests = function.conditions(step).chain(is_attempt.then_some(result));
        has_hint(&earlier(result))
            && tests
                .any(|it| has_hint(&earlier(it)) && !function.arguments_in(&earlier(it)).is_empty())
    });
    heads || returns_early
}

/// Whether the argument is kept with the match, which makes it an ordinary cache.
fn remembers_argument(function: &Function, hint: Place, search: &Search) -> bool {
    let is_argument = |it: &Expr| {
        function
            .arguments()
            .any(|name| super::shapes::is_name(it, name) && !search.variables.contains(&name))
    };
    function.writes.iter().filter_map(|it| Some((it.place, it.value?))).any(|(place, value)| {
        match &value.kind {
            ExprKind::Tuple(all) => place == hint && all.iter().any(is_argument),
            _ => is_argument(value),
        }
    })
}
