//! What a proof about a C function rests on that cannot be read.

use indexmap::IndexMap;

use super::Checked;
use super::libc;
use super::link::Node;
use super::lower::Mark;
use super::slice::{Reentry, Slice};
use crate::effects::Library;
use crate::ir::{Stmt, walk};
use crate::source::Span;
use crate::verdict::{Assumption, Condition, ConditionKind};

#[derive(Default)]
struct Conditions(IndexMap<(ConditionKind, String), Condition>);

impl Conditions {
    fn add(&mut self, kind: ConditionKind, subject: &str, message: String, span: &Span) {
        let condition =
            Condition { kind, subject: subject.to_owned(), message, span: span.clone() };
        self.0.entry((kind, subject.to_owned())).or_insert(condition);
    }
}

impl Checked {
    /// The conditions that are open, and those that the user has declared.
    pub(super) fn conditions(
        &self,
        slice: &Slice,
        reentry: Reentry,
    ) -> (Vec<Condition>, Vec<Assumption>) {
        let (library, mut found) = (&self.library, Conditions::default());
        for stmt in self.statements(&library.model, slice) {
            if let Some(Mark::Call { name, .. }) = library.mark(stmt) {
                let message = format!(
                    "`{name}` gives equal results for equal arguments, and touches none of the library's state"
                );
                found.add(ConditionKind::Deterministic, name, message, &stmt.span);
            }
        }
        let mut kept = self.statements(&slice.library, slice);
        if let Some(read) = kept.find(|stmt| matches!(library.mark(stmt), Some(Mark::Read))) {
            let name = library.linked.name(self.function);
            let message = format!(
                "what `{name}` reads outside the library and its arguments, as in `{}`, is the same in both histories",
                read.span.excerpt()
            );
            found.add(ConditionKind::Unchanged, name, message, &read.span);
        }
        for &global in &slice.globals {
            let name = &library.lowered.holders[global].name;
            if let Some((writer, span)) = self.unseen_writer(global, &found) {
                found.add(
                    ConditionKind::NotWritten,
                    name,
                    format!("{writer} does not write `{name}`"),
                    &span,
                );
            }
        }
        let (mut open, mut declared) = (Vec::new(), Vec::new());
        for condition in found.0.into_values() {
            match library.linked.declaration(condition.kind, &condition.subject) {
                Some(declaration) => {
                    let (file, line) =
                        (declaration.span.source().path().display(), declaration.span.line());
                    let message = format!("{}, as declared at {file}:{line}", condition.message);
                    declared.push(Assumption { code: "trusted", message });
                }
                None if reentry == Reentry::Possible
                    && condition.kind == ConditionKind::Deterministic => {}
                None => open.push(condition),
            }
        }
        (open, declared)
    }

    /// Whether the functions with no source can do the target no harm but by calling the library.
    pub(super) fn is_harmed_only_by_reentry(&self, slice: &Slice) -> bool {
        let library = &self.library;
        let is_open = |stmt: &Stmt, when_lent: bool| match library.mark(stmt) {
            Some(Mark::Call { name, lends }) => {
                (*lends || !when_lent)
                    && library.linked.declaration(ConditionKind::Deterministic, name).is_none()
            }
            Some(Mark::Read | Mark::Guess) | None => false,
        };
        let is_exposed = |&global: &usize| {
            let holder = &library.lowered.holders[global];
            holder.is_public || holder.has_escaped || holder.is_lent
        };
        // Another call may have lent a callee the same memory.
        let function = library.linked.function(self.function);
        let shares_memory =
            function.parameters().iter().any(|parameter| parameter.ty.holds_pointer())
                && library
                    .lowered
                    .marks
                    .values()
                    .any(|mark| matches!(mark, Mark::Call { lends: true, .. }));
        !shares_memory
            && !slice.globals.iter().any(is_exposed)
            && !self.statements(&slice.library, slice).any(|stmt| is_open(stmt, false))
            && !self.statements(&library.model, slice).any(|stmt| is_open(stmt, true))
    }

    /// Those of `model` that the slice's roots can reach in the whole library.
    fn statements<'a>(
        &self,
        model: &'a Library,
        slice: &Slice,
    ) -> impl Iterator<Item = &'a Stmt> + use<'a> {
        let reached = self.library.called_from(slice.roots.iter().copied(), |_| true);
        reached.into_iter().flat_map(|id| walk(&model.program[id].body))
    }

    /// Code that the slice leaves out though it may write a global, and that no condition covers yet.
    fn unseen_writer(&self, global: usize, known: &Conditions) -> Option<(String, Span)> {
        let (library, linked) = (&self.library, &self.library.linked);
        let holder = &library.lowered.holders[global];
        let quoted = |span: &Span| {
            (format!("`{}`, or other code that is not followed,", span.excerpt()), span.clone())
        };
        if let Some(span) = library.uses().guessed.get(&global) {
            return Some(quoted(span));
        } else if !holder.is_public && !holder.has_escaped && !holder.is_lent {
            return None;
        } else if !linked.is_complete() {
            let span = library.model.program.globals[global].span.clone();
            return Some(("a file that could not be read".to_owned(), span));
        }
        let call = linked.function_ids().find_map(|id| {
            let mentions = linked.mentions(Node::Function(id));
            mentions.undefined.iter().find(|(symbol, _)| {
                let (kind, name) = (ConditionKind::Deterministic, symbol.name.to_string());
                let is_known = linked.is_standard(symbol) && libc::class(&name).is_some();
                !is_known
                    && linked.declaration(kind, &name).is_none()
                    && !known.0.contains_key(&(kind, name))
            })
        });
        // Code that is not lowered may also be given such a pointer by a callee that is.
        let stray = || {
            let unseen = linked
                .function_ids()
                .filter(|id| holder.has_escaped && !library.lowered.sources.contains(id));
            linked.reach(unseen).mentions.into_iter().find_map(|it| it.stray_pointer.as_ref())
        };
        call.map(|(_, span)| span).or_else(stray).map(quoted)
    }
}
