//! An entry is stored before the call that fills it, and stays if that call raises.

use super::function::{Function, WriteKind};
use super::shapes::is_empty_container;
use super::{Context, Suspicion, YieldsTo};
use crate::front::python::syntax::{Expr, ExprKind, StmtKind};
use crate::verdict::Reason;

pub(super) fn check(_: &Context, function: &Function) -> Option<Suspicion> {
    function.keeps_entries().then_some(())?;
    // A function that is passed the caller's own arguments is the one whose results are cached.
    let is_cached_call = |node: &Expr| {
        match &node.kind {
        ExprKind::Call(_, given) => given.positional.iter().any(|it| matches!(&it.kind, ExprKind::Starred(all) if function.local(all).is_some_and(|it| function.is_parameter(it)))),
        _ => false,
    }
    };
    let is_protected = |step: usize| {
        function.around(step).any(|outer| match &function.steps[outer].stmt.kind {
            StmtKind::Try { body, .. } | StmtKind::Finally { body, .. } => {
                body.iter().any(|it| it.range.contains_range(function.steps[step].stmt.range))
            }
            _ => false,
        })
    };
    let early = function.writes.iter().find(|early| {
        matches!(early.kind, WriteKind::Item(..))
            && early.value.is_some_and(is_empty_container)
            && matches!(function.steps[early.step].stmt.kind, StmtKind::Assign(..))
            && function.writes.iter().any(|late| {
                let is_in_entry = matches!((early.kind, late.kind), (WriteKind::Item(_, key), WriteKind::Item(_, part)) if !function.is_same(key, part) && super::shapes::is_constant(part));
                late.place == early.place
                    && late.step > early.step
                    && function.steps[late.step].parent == function.steps[early.step].parent
                    && function.steps[late.step].parent.is_some()
                    && (is_in_entry || matches!(late.kind, WriteKind::Grow))
                    && late.value.is_some_and(|it| it.nodes().any(is_cached_call))
                    && !is_protected(late.step)
            })
    })?;
    let message = format!(
        "the entry is put in {} before the call that fills it, so a call that raises leaves it unfinished for the next",
        early.place
    );
    let reason = Reason::new("half-updated-on-error", message, &function.span(early.step))
        .with_help("compute the value first, and store it last");
    Some(
        Suspicion::new(function, reason, &[function.own_call()], function.own_call())
            .yielding_to(YieldsTo::Proof),
    )
}
