//! One target, from its library's summary to its model.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use super::cause::Cause;
use super::explain::{Keys, Python};
use super::lower::{self, Lowered, Notes};
use super::plan::{Concerns, Plan};
use super::program::Module;
use super::summaries::Summaries;
use super::summary::{ModuleId, Stop, Summary};
use super::syntax::Definition;
use crate::effects::Library;
use crate::front::{Model, Selection, Target};
use crate::source::Span;
use crate::verdict::{Cache, Reason};

pub struct Subject<'a> {
    pub summaries: &'a Summaries,
    pub module: &'a Arc<Module>,
    /// These are indexes into the module's definitions.
    pub index: usize,
    pub caches: BTreeSet<usize>,
    pub selection: &'a Selection,
    /// It is checked only because another target's proof rests on it.
    pub is_premise: bool,
}

impl<'a> Subject<'a> {
    fn definition(&self) -> &'a Definition {
        &self.module.definitions()[self.index]
    }

    fn span(&self) -> Span {
        self.module.span(self.definition().range)
    }

    /// The callers that a slice traces may blur more than they show. It is then made without them.
    fn summary(&self) -> Result<Arc<Summary>, Reason> {
        let make =
            |is_lean| self.summaries.for_checking(self.module, self.index, self.selection, is_lean);
        let is_blurred = |summary: &Summary| {
            summary.has_callers
                && self
                    .plan(summary, self.summaries.deadline())
                    .is_ok_and(|it| it.is_blurred_by_size())
        };
        let made = match make(false) {
            Err(Stop::TooLarge) => make(true),
            Ok(summary) if is_blurred(&summary) => make(true),
            other => other,
        };
        made.map_err(|stop| match stop {
            Stop::Late => Cause::Timeout
                .because("time ran out while reading this function's package", &self.span()),
            Stop::TooLarge => Cause::TooLarge.because(
                format!("too much code bears on `{}`", self.definition().name),
                &self.span(),
            ),
        })
    }

    fn plan<'s>(&'s self, summary: &'s Summary, deadline: Instant) -> Result<Plan<'s>, Reason> {
        let driver =
            summary.module_id(&self.module.file).and_then(|id| summary.driver_of(id, self.index));
        let plan_of =
            |driver| Plan::of(summary, driver, self.definition(), self.selection.strict, deadline);
        let plan = driver.map(|driver| {
            let ordinary = plan_of(driver);

            let focused = summary.focused(driver).filter(|_| !ordinary.is_clear()).map(plan_of);
            focused.filter(|focused| focused.is_better_than(&ordinary)).unwrap_or(ordinary)
        });
        plan.ok_or_else(|| {
            let message = format!(
                "obspure cannot tell what importing the module leaves as `{}`",
                self.definition().name
            );
            Cause::NeverRuns.because(message, &self.span())
        })
    }

    fn lower(&self) -> Result<(Lowered, Option<String>, Vec<Target>), Reason> {
        let (summary, deadline) = (&*self.summary()?, self.summaries.deadline());
        let plan = self.plan(summary, deadline)?;
        let sharer = plan.concerns.shared.as_ref().map(|shared| summary.body_name(shared.through));
        let other = |&(module, index): &(ModuleId, usize)| {
            let (module, caches) = (summary.source(module), BTreeSet::new());
            Subject { module, index, caches, is_premise: true, ..*self }.target()
        };
        let others = plan.other_caches.iter().filter(|_| !self.is_premise).map(other).collect();
        Ok((lower::lower(&plan, deadline), sharer, others))
    }

    pub fn target(self) -> Target {
        let (definition, span) = (self.definition(), self.span());
        let lowered = catch_unwind(AssertUnwindSafe(|| self.lower())).unwrap_or_else(|panic| {
            Err(Reason::new("internal-error", crate::check::describe_panic(&*panic), &span))
        });
        let (Lowered { mut program, concerns, notes }, sharer, premises) =
            lowered.unwrap_or_else(|reason| {
                (
                    Lowered {
                        program: Err(reason),
                        concerns: Concerns::default(),
                        notes: Notes::default(),
                    },
                    None,
                    Vec::new(),
                )
            });
        let Concerns { assumptions, conditions, doubt, shared } = concerns;
        let keys = program.as_ref().map(Keys::of).unwrap_or_default();
        // With no proof to be had, a model is worth solving only if it may show a fault in the structure.
        let may_be_faulty = shared.is_none()
            && (notes.callers.len() > 1 || !keys.stored.is_subset(&keys.arguments));
        let doubt = doubt.map(|(_, reason)| reason);
        if let Some(doubt) = doubt.as_ref().filter(|_| !may_be_faulty) {
            program = Err(doubt.clone());
        }
        let model = program.and_then(Library::new);
        let model = model.map(|library| Model {
            library,
            procedure: lower::TARGET,
            assumptions,
            conditions,
        });
        let cache = |&index: &usize| {
            let keeper = &self.module.definitions()[index];
            Cache { function: keeper.name.clone(), span: self.module.span(keeper.range) }
        };
        let (name, strict) = (definition.name.clone(), self.selection.strict);
        let (module, shared) = (Arc::clone(self.module), shared.zip(sharer));
        let language = Python {
            module,
            name: name.clone(),
            span: span.clone(),
            strict,
            notes,
            doubt,
            shared,
            keys,
            premises,
        };
        Target {
            name,
            span,
            caches: self.caches.iter().map(cache).collect(),
            model,
            language: Arc::new(language),
        }
    }

    /// The summary of its module, and its plan and model.
    pub fn layers(self) -> (String, String) {
        let (summary, deadline) = match self.summary() {
            Ok(summary) => (summary, self.summaries.deadline()),
            Err(reason) => return (String::new(), reason.message + "\n"),
        };
        let model = |plan: &Plan| {
            lower::lower(plan, deadline).program.map_or_else(|it| it.message, |it| it.to_string())
        };
        let plan = self.plan(&summary, deadline).map_or_else(
            |reason| reason.message + "\n",
            |plan| format!("\n{plan}\n{}\n", model(&plan)),
        );
        let modules = (0..summary.modules.len() as u32).map(ModuleId);
        let shown = modules.filter(|&id| {
            summary[id]
                .source
                .as_ref()
                .is_some_and(|it| Arc::ptr_eq(it, self.module) || summary.is_slice)
        });
        (shown.map(|id| summary.print(id)).collect(), plan)
    }
}
