//! A change of what a cache is computed from resets only a part of what is cached, or none of it.

use super::Suspicion;
use super::function::{Function, Place, Write, WriteKind};
use super::owner::{Lazy, Owner};
use super::shapes::{is_constant, is_empty_container, spells, text};
use crate::front::python::cause::Cause;
use crate::front::python::syntax::{Expr, ExprKind, is_hook, is_public};
use crate::verdict::Reason;

/// What a public function writes, with its callees.
struct Change<'o, 'a> {
    by: &'o Function<'a>,
    run: Vec<&'o Function<'a>>,
}

pub(super) fn check(owner: &Owner) -> Vec<Suspicion> {
    if owner.lazies.is_empty() || owner.named("__setattr__").next().is_some() {
        return Vec::new();
    }
    let is_changer = |&index: &usize| {
        let name = owner.functions[index].scope.name;
        is_public(name) && !is_hook(name) && owner.lazies.iter().all(|it| it.filler != index)
    };
    let changes = (0..owner.functions.len()).filter(is_changer);
    let changes: Vec<Change> =
        changes.map(|it| Change { by: &owner.functions[it], run: owner.run_by(it) }).collect();
    let mut found = Vec::new();
    for lazy in owner.lazies.iter().filter(|it| owner.is_own(it.filler)) {
        let is_seen = |(_, by, _): &Fault| {
            let mut run =
                changes.iter().filter(|it| std::ptr::eq(it.by, *by)).flat_map(|it| &it.run);
            !run.any(|it| owner.may_reset_unseen(it, lazy.guard))
        };
        let leftovers = changes.iter().filter_map(|it| leftover(owner, lazy, it));
        let fault = leftovers
            .chain(changes.iter().filter_map(|it| stale(owner, lazy, it, &changes)))
            .find(is_seen);
        let Some((reason, change, wrong)) = fault else {
            found.extend(changes.iter().find_map(|it| lent_input(owner, lazy, it.by)));
            continue;
        };
        for reader in readers(owner, lazy, wrong) {
            let call = reader.own_call();
            found.push(
                Suspicion::new(reader, reason.clone(), std::slice::from_ref(&call), call.clone())
                    .after(&change.own_call()),
            );
        }
    }
    found
}

/// The reason, the function that makes the change, and the field that is wrong then.
type Fault<'o, 'a> = (Reason, &'o Function<'a>, Option<Place>);

/// The cache is filled again on top of what a reset has left.
fn leftover<'o, 'a>(owner: &Owner, lazy: &Lazy, change: &Change<'o, 'a>) -> Option<Fault<'o, 'a>> {
    let filler = &owner.functions[lazy.filler];
    let (resetter, reset) = change.write_of(lazy.guard).filter(|it| is_reset(it.1))?;
    let only_grows = |&&part: &&Place| {
        filler
            .writes
            .iter()
            .filter(|it| it.place == part)
            .all(|it| matches!(it.kind, WriteKind::Grow))
            && filler
                .writes
                .iter()
                .any(|it| it.place == part && it.value.is_some_and(|it| !is_constant(it)))
    };
    let part = *lazy.parts.iter().filter(only_grows).find(|&&it| change.write_of(it).is_none())?;
    let message = format!(
        "`{}` resets {} but not {part}, which `{}` then adds to again",
        change.by.scope.qualified, lazy.guard, filler.scope.name
    );
    let reason = Reason::new("stale-after-setter", message, &resetter.span(reset.step));
    Some((
        reason.with_help(format!("start {part} afresh each time that it is filled")),
        change.by,
        Some(part),
    ))
}

fn stale<'o, 'a>(
    owner: &Owner,
    lazy: &Lazy,
    change: &Change<'o, 'a>,
    all: &[Change],
) -> Option<Fault<'o, 'a>> {
    let (writer, write) = change.writes().find(|(writer, write)| {
        if !lazy.inputs.contains(&write.place) {
            return false;
        }
        // Filling a setting lazily changes nothing that was read.
        let tests = (0..write.step).filter_map(|it| writer.test_of(it));
        let asks_if_set = |test: &Expr| {
            let subject = match &test.kind {
                ExprKind::Not(inner) => inner,
                ExprKind::Compare(left, rest) if is_constant(&rest[0].1) => left,
                _ => test,
            };
            writer.place(subject) == Some(write.place)
        };
        let is_lazy = (matches!(write.kind, WriteKind::Assign) || writer.returns_value())
            && tests.into_iter().any(asks_if_set);
        !is_lazy && !writer.keeps_entries()
    })?;
    (!change.run.iter().any(|it| touches(owner, it, lazy))).then_some(())?;
    let (name, input, guard) = (&change.by.scope.qualified, write.place, lazy.guard);
    let resets = |change: &Change, place| change.write_of(place).is_some_and(|it| is_reset(it.1));
    let mut cached = owner.lazies.iter().flat_map(|it| &it.parts);
    let message = if let Some(other) = cached.find(|&&it| resets(change, it)) {
        match *other == guard {
            true => {
                format!("`{name}` changes {input} and resets a part of {guard}, but not this one")
            }
            false => format!(
                "`{name}` changes {input} and resets {other}, but not {guard}, which is computed from it too"
            ),
        }
    } else if let Some(careful) =
        all.iter().find(|it| resets(it, guard) && it.write_of(input).is_some())
    {
        format!(
            "`{name}` changes {input} and, unlike `{}`, does not reset {guard}",
            careful.by.scope.name
        )
    } else {
        // With no reset to compare it to, only a plain setter beside a plain cache is evidence enough.
        let written = writer.origins(write.value.into_iter().chain(writer.keys_of(write)));
        let is_setter =
            std::ptr::eq(writer, change.by) && !writer.arguments_in(&written).is_empty();
        (is_setter && is_public(writer.class_name()) && owner.functions[lazy.filler].gives_entry())
            .then_some(())?;
        format!("`{name}` changes {input}, and {guard} keeps what was computed from the old value")
    };
    let reason = Reason::new("stale-after-setter", message, &writer.span(write.step));
    Some((reason.with_help(format!("reset {guard} there")), change.by, None))
}

/// Whether it writes the cache, or looks at it and so deals with it in its own way.
fn touches(owner: &Owner, function: &Function, lazy: &Lazy) -> bool {
    let filler = &owner.functions[lazy.filler];
    // One table may hold several caches, each under a constant key.
    let own_key = filler.entries().into_iter().find_map(|it| text(filler.keys_of(it.0).first()?));
    let is_other_entry = |step| {
        own_key.is_some_and(|own| {
            function.nodes_of(step).any(|it| text(it).is_some())
                && !spells(function.nodes_of(step), own)
        })
    };
    let is_field = owner.named(lazy.guard.name).next().is_none();
    let looks = |&step: &usize| {
        is_field && function.nodes_of(step).any(|it| function.whole_place(it) == Some(lazy.guard))
    };
    let writes =
        function.writes.iter().filter(|it| it.place.name == lazy.guard.name).map(|it| it.step);
    writes.chain((0..function.steps.len()).filter(looks)).any(|step| !is_other_entry(step))
}

/// A getter hands out the very container that the cache is computed from, so that an edit skips the reset.
fn lent_input(owner: &Owner, lazy: &Lazy, getter: &Function) -> Option<Suspicion> {
    let filler = &owner.functions[lazy.filler];
    let [result] = getter.results().collect::<Vec<_>>()[..] else { return None };
    let input = getter.whole_place(result).filter(|it| lazy.inputs.contains(it))?;
    let mut first = owner.named("__init__").flat_map(|it| &owner.functions[it].writes);
    let is_container =
        first.any(|it| it.place == input && it.value.is_some_and(is_empty_container));
    let is_allowed = getter.module.declarations.shared_result(&getter.scope.qualified).is_some();
    (is_container && filler.gives_entry() && !is_allowed).then_some(())?;
    let message = format!(
        "`{}` returns {input} itself, so a caller that edits it leaves {} stale",
        getter.scope.qualified, lazy.guard
    );
    let reason = Cause::SharedResult.because(message, &getter.module.span(result.range));
    let suspicion = Suspicion::new(filler, reason, &[filler.own_call()], filler.own_call());
    Some(suspicion.after(&format!("{}.clear()", getter.own_call())))
}

fn is_reset(write: &Write) -> bool {
    match write.kind {
        WriteKind::Remove => true,
        WriteKind::Assign => {
            write.value.is_some_and(|it| is_constant(it) || is_empty_container(it))
        }
        WriteKind::Item(..) | WriteKind::Grow | WriteKind::Other => false,
    }
}

/// The filler if it gives the value. If not, the functions that call it and then read the wrong field.
pub(super) fn readers<'o, 'a>(
    owner: &'o Owner<'a>,
    lazy: &Lazy,
    wrong: Option<Place>,
) -> Vec<&'o Function<'a>> {
    let filler = &owner.functions[lazy.filler];
    if filler.returns_value() && wrong.is_none_or(|it| filler.reads(&filler.behind_results(), it)) {
        return vec![filler];
    }
    let is_reader = |function: &&Function| {
        let used = function.behind_results();
        let is_wrong =
            |&part: &Place| wrong.is_none_or(|it| it == part) && function.reads(&used, part);
        function
            .nodes()
            .any(|it| owner.field(function, it).is_some_and(|it| it.name == filler.scope.name))
            && lazy.parts.iter().any(is_wrong)
    };
    let own = owner.functions.iter().enumerate().filter(|it| owner.is_own(it.0)).map(|it| it.1);
    own.filter(is_reader).collect()
}

impl<'o, 'a> Change<'o, 'a> {
    fn writes(&self) -> impl Iterator<Item = (&'o Function<'a>, &'o Write<'a>)> {
        self.run.iter().flat_map(|&function| function.writes.iter().map(move |it| (function, it)))
    }

    fn write_of(&self, place: Place) -> Option<(&'o Function<'a>, &'o Write<'a>)> {
        self.writes().find(|it| it.1.place.name == place.name)
    }
}
