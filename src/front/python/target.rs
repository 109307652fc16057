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
use super::suspects::{Suspects, Suspicion};
use super::syntax::Definition;
use crate::effects::Library;
use crate::front::{Model, Premise, Selection, Target};
use crate::source::Span;
use crate::verdict::{Cache, Reason};

pub struct Subject<'a> {
    pub summaries: &'a Summaries,
    pub suspects: &'a Suspects,
    pub module: &'a Arc<Module>,
    /// These are indexes into the module's definitions.
    pub index: usize,
    pub caches: BTreeSet<usize>,
    pub selection: &'a Selection,
    /// It is checked only because another target's proof rests on it.
    pub is_premise: bool,
}

/// How a target's proof bears on those of other caches.
#[derive(Default)]
struct Links {
    /// The definitions that it takes to be pure.
    others: Vec<(Arc<Module>, usize)>,
    covers_library: bool,
}

impl<'a> Subject<'a> {
    fn definition(&self) -> &'a Definition {
        &self.module.definitions()[self.index]
    }

    fn span(&self) -> Span {
        self.module.span(self.definition().range)
    }

    fn summary(&self) -> Result<Arc<Summary>, Reason> {
        let is_blurred = |summary: &Summary| {
            self.plan(summary, self.summaries.deadline()).is_ok_and(|it| it.is_blurred_by_size())
        };
        let made = self.summaries.for_checking(self.module, self.index, self.selection, is_blurred);
        made.map_err(|stop| match stop {
            Stop::Late => Cause::Timeout
                .because("time ran out while reading this function's package", &self.span()),
            Stop::TooLarge | Stop::TooManyCallers => Cause::TooLarge.because(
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

            // A focused plan leaves out the library's own calls, which are what a premise is for.
            let will_do =
                ordinary.is_clear() || self.is_premise && ordinary.concerns.doubt.is_none();
            let focused = summary.focused(driver).filter(|_| !will_do).map(plan_of);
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

    fn lower(&self) -> Result<(Lowered, Option<String>, Links), Reason> {
        let (summary, deadline) = (&*self.summary()?, self.summaries.deadline());
        let plan = self.plan(summary, deadline)?;
        let sharer = plan.concerns.shared.as_ref().map(|shared| summary.body_name(shared.through));
        let others = plan
            .other_caches
            .iter()
            .map(|&(module, index)| (Arc::clone(summary.source(module)), index));
        let links = Links {
            others: others.collect(),
            covers_library: self.is_premise && plan.covers_library(),
        };
        Ok((lower::lower(&plan, deadline), sharer, links))
    }

    /// These caches, and all that their own proofs rest on.
    fn premises(&self, mut all: Vec<(Arc<Module>, usize)>) -> Vec<Premise> {
        let mut premises = Vec::new();
        while let Some((module, index)) = all.get(premises.len()).cloned() {
            let subject = Subject {
                module: &module,
                index,
                caches: BTreeSet::new(),
                is_premise: true,
                ..*self
            };
            let (target, Links { others, covers_library }) = subject.linked_target();
            for other in others {
                if !all.iter().any(|it| it.0.file == other.0.file && it.1 == other.1) {
                    all.push(other);
                }
            }
            premises.push(Premise { target, covers_library });
        }
        premises
    }

    /// The worst that the source shows of the function or of its caches.
    fn suspicion(&self) -> Option<Suspicion> {
        let all = self.suspects.of(&self.summaries.modules, self.module);
        let own = self.caches.iter().chain([&self.index]).filter_map(|it| all.get(it));
        own.max_by_key(|it| it.reason.severity).cloned()
    }

    pub fn target(self) -> Target {
        self.linked_target().0
    }

    fn linked_target(self) -> (Target, Links) {
        let (definition, span) = (self.definition(), self.span());
        let lowered = catch_unwind(AssertUnwindSafe(|| self.lower())).unwrap_or_else(|panic| {
            Err(Reason::new("internal-error", crate::check::describe_panic(&*panic), &span))
        });
        let (Lowered { mut program, concerns, notes }, sharer, links) =
            lowered.unwrap_or_else(|reason| {
                (
                    Lowered {
                        program: Err(reason),
                        concerns: Concerns::default(),
                        notes: Notes::default(),
                    },
                    None,
                    Links::default(),
                )
            });
        let Concerns { assumptions, conditions, doubt, shared } = concerns;
        let keys = program.as_ref().map(Keys::of).unwrap_or_default();
        // With no proof to be had, a model is worth solving only if it may show a fault in the structure.
        let may_be_faulty = notes.callers.len() > 1 || !keys.stored.is_subset(&keys.arguments);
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
        let premises =
            if self.is_premise { Vec::new() } else { self.premises(links.others.clone()) };
        let language = Python {
            module,
            name: name.clone(),
            span: span.clone(),
            strict,
            notes,
            doubt,
            shared,
            suspicion: self.suspicion(),
            keys,
            premises,
        };
        let caches = self.caches.iter().map(cache).collect();
        (Target { name, span, caches, model, language: Arc::new(language) }, links)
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
