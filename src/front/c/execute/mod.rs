//! `--execute`: compiles the real file, and runs histories of it.

mod compiler;
mod harness;
mod interpreter;
mod neighbours;
mod pool;
mod replay;
mod search;

use std::time::Instant;

use fixedbitset::FixedBitSet;

pub use self::compiler::Objects;
use self::compiler::Workshop;
use self::harness::Harness;
use self::interpreter::Interpreter;
use self::neighbours::Neighbours;
use self::pool::Constants;
use self::search::{Callee, Disagreement, search};
use super::Checked;
use super::interface::{Entry, Observation};
use super::libc::{self, Class};
use super::link::FunctionId;
use crate::front::search::{Cause, Role, Step};
use crate::front::{Call, Counterexample, Execution};
use crate::interpret::Stop;
use crate::ir::{Expr, Global, StmtKind, Value, walk};
use crate::verdict::{Reason, Witness};

/// Histories call at most this many functions beside the target.
const MAX_OTHER_FUNCTIONS: usize = 6;
const MAX_OBSERVATIONS: usize = 200;

/// What some code does, leaving out the checks for undefined behaviour.
#[derive(Default)]
struct Footprint {
    reads: FixedBitSet,
    /// Only what it is known to write.
    assigns: FixedBitSet,
    has_unmodelled: bool,
}

impl Checked {
    pub(super) fn run_compiled(
        &self,
        hint: Option<&Counterexample>,
        deadline: Instant,
    ) -> Result<Execution, Reason> {
        let (linked, function) =
            (&self.library.linked, self.library.linked.function(self.function));
        let failed = |message: String| {
            Reason::new(
                "cannot-execute",
                format!("could not run `{}`: {message}", function.name()),
                &function.span,
            )
        };
        let workshop = |functions: Vec<FunctionId>| {
            self.unsafe_to_run(&functions).map_or(Ok(()), Err)?;
            Workshop::new(
                linked,
                &self.library.objects,
                function.symbol.unit,
                self.other_units(functions),
                deadline,
            )
            .map_err(failed)
        };
        let observations = self.observations();
        if let Some(hint) = hint {
            let called = hint
                .a
                .iter()
                .chain(&hint.b)
                .map(|call| self.library.lowered.sources[call.procedure.0]);
            let differing = observations
                .iter()
                .find(|seen| seen.shown(&hint.outcome_a) != seen.shown(&hint.outcome_b));
            if let (Ok(workshop), Some(observation)) = (workshop(called.collect()), differing)
                && self.settings_agree(hint)
                && let Some(witness) =
                    self.confirmed(&workshop, [&hint.a, &hint.b], observation).map_err(failed)?
            {
                return Ok(Execution::Disagreed(hint.reason.clone(), witness));
            }
        }
        if observations.is_empty() {
            return Ok(Execution::Agreed);
        }
        let mut callees = self.callees();
        callees.retain(|callee| {
            callee.entry.function == self.function
                || self.unsafe_to_run(&[callee.entry.function]).is_none()
        });
        callees
            .first()
            .filter(|target| target.entry.function == self.function)
            .ok_or_else(|| failed("obspure cannot build its arguments".into()))?;
        let workshop = workshop(callees.iter().map(|callee| callee.entry.function).collect())?;
        let harness = Harness::build(self, &workshop, &callees, &observations).map_err(failed)?;
        let found = search(&harness, &callees, |found| {
            let witness = self
                .confirmed(
                    &workshop,
                    [&found.fresh, &found.used],
                    observations.get(found.observation)?,
                )
                .ok()??;
            Some(Execution::Disagreed(self.describe(&found, &callees), witness))
        });
        found
            .or(workshop.has_time().then_some(Execution::Agreed))
            .ok_or_else(|| failed("the time ran out".into()))
    }

    /// Two histories that disagree in the interpreter. The search knows what strings, arrays and structs to try.
    pub(super) fn run_interpreted(&self) -> Option<[Vec<Call>; 2]> {
        let (callees, observations) = (self.callees(), self.observations());
        callees.first().filter(|target| target.entry.function == self.function)?;
        let interpreter = Interpreter::new(&self.library.model, &callees, &observations);
        let quickly = || Neighbours::quick(&self.library.model, &callees[0]).search(&observations);
        search(&interpreter, &callees, |found| Some([found.fresh, found.used]))
            .or_else(|| Some(quickly()?.map(|run| run.calls)))
    }

    /// The same among a few calls, which may be long or compute a NaN.
    pub(super) fn run_neighbours(&self) -> Option<Counterexample> {
        let target = self.callee_for_target()?;
        let [a, b] = Neighbours::long(&self.library.model, &target).search(&self.observations())?;
        let (exact, reason) = (a.is_exact && b.is_exact, self.depends_on_history());
        Some(Counterexample {
            a: a.calls,
            b: b.calls,
            outcome_a: a.outcome,
            outcome_b: b.outcome,
            exact,
            reason,
            culprit: None,
            choices: Vec::new(),
        })
    }

    /// Whether a plain first call is too long for the engine's own runs.
    pub(super) fn runs_long(&self) -> bool {
        let target = self.callee_for_target();
        target.is_some_and(|target| Neighbours::quick(&self.library.model, &target).is_exhausted())
    }

    /// A read of allocated memory that nothing has written, in the first calls. A proof would assume it away.
    pub(super) fn uninitialised_read(&self) -> Option<Reason> {
        let (reads, target) = (&self.library.lowered.heap_reads, self.callee_for_target()?);
        let mut neighbours = Neighbours::quick(&self.library.model, &target);
        if !reads.is_empty() {
            neighbours.search(&[]);
        }
        neighbours.stops.iter().find_map(|stop| match stop {
            Stop::Blocked(span) => {
                reads.iter().find(|(place, _)| place == span).map(|(_, reason)| reason.clone())
            }
            _ => None,
        })
    }

    fn callee_for_target(&self) -> Option<Callee<'_>> {
        let callee =
            Callee::new(self.entry(), &Constants::near(&self.library.linked, self.function), false);
        callee.pools.iter().all(|pool| !pool.is_empty()).then_some(callee)
    }

    fn observations(&self) -> Vec<Observation> {
        let mut all = self.entry().observations();
        if all.len() > MAX_OBSERVATIONS {
            // The first cells of every field come before the later ones of any.
            all.sort_by_cached_key(|it| it.indexes.iter().filter_map(Value::as_int).max().cloned());
            all.truncate(MAX_OBSERVATIONS);
        }
        all
    }

    fn confirmed(
        &self,
        workshop: &Workshop,
        histories: [&[Call]; 2],
        observation: &Observation,
    ) -> Result<Option<Witness>, String> {
        let Some(steps) = self.steps(histories, observation) else { return Ok(None) };
        let outcomes = replay::confirm(workshop, &steps, &observation.seen)?;
        let [a, b] = steps;
        Ok(outcomes.map(|[outcome_a, outcome_b]| Witness {
            a,
            b,
            outcome_a,
            outcome_b,
            choices: Vec::new(),
        }))
    }

    /// Made-up values could make settings equal in the model that are not in the real program.
    fn settings_agree(&self, hint: &Counterexample) -> bool {
        let target = self.footprint(self.entry());
        let is_setter = |call: &&Call| {
            self.callable(call.procedure).is_some_and(|entry| self.sets(entry, &target))
        };
        hint.exact || hint.a.iter().filter(is_setter).eq(hint.b.iter().filter(is_setter))
    }

    /// The target, then the functions that may disturb it.
    fn callees(&self) -> Vec<Callee<'_>> {
        let target = self.footprint(self.entry());
        let mut others = self.writers();
        others.sort_by_key(|entry| !self.is_here(entry));
        others.truncate(MAX_OTHER_FUNCTIONS);
        let mut cached = self.library.model.effects(self.entry().procedure).writes.clone();
        for entry in others.iter().filter(|entry| !self.sets(entry, &target)) {
            cached.union_with(&self.library.model.effects(entry.procedure).writes);
        }
        // The same calls of a setter give the same settings only if it looks at no cache.
        others.retain(|entry| {
            !self.sets(entry, &target) || self.footprint(entry).reads.is_disjoint(&cached)
        });
        let callees = [self.entry()]
            .into_iter()
            .chain(others)
            .filter(|entry| self.prototype(entry).is_some())
            .map(|entry| {
                Callee::new(
                    entry,
                    &Constants::near(&self.library.linked, entry.function),
                    self.sets(entry, &target),
                )
            });
        let is_usable = |callee: &Callee| {
            let declarable = callee.entry.parameters.iter().all(|parameter| {
                parameter.ty.pointee().is_some() || parameter.ty.declare("").is_some()
            });
            declarable && callee.pools.iter().all(|pool| !pool.is_empty())
        };
        callees.filter(is_usable).collect()
    }

    /// Whether a function may change a setting of the target. What is not modelled may be one.
    fn sets(&self, entry: &Entry, target: &Footprint) -> bool {
        let model = &self.library.model;
        let is_setting = |global: usize| {
            let Global { var, setting, .. } = &model.program.globals[global];
            setting.is_some()
                && !self.others_caches.certain.contains(var)
                && !target.assigns.contains(global)
                && (target.has_unmodelled || target.reads.contains(global))
        };
        let effects = model.effects(entry.procedure);
        entry.procedure != self.entry().procedure
            && (effects.writes.ones().any(is_setting) || target.has_unmodelled && effects.chooses)
    }

    fn footprint(&self, entry: &Entry) -> Footprint {
        let (model, mut footprint) = (&self.library.model, Footprint::default());
        let called = self.library.called_from([entry.procedure], |_| true);
        for stmt in called.iter().flat_map(|&procedure| walk(&model.program[procedure].body)) {
            match &stmt.kind {
                StmtKind::Assume(_) => continue,
                StmtKind::Assign { target, .. } => {
                    footprint.assigns.extend(model.global_index(target))
                }
                StmtKind::Unmodelled { .. } => footprint.has_unmodelled = true,
                _ => {}
            }
            footprint.reads.extend(
                Expr::nodes(stmt.operands())
                    .into_iter()
                    .filter_map(|node| model.global_index(node.as_var()?)),
            );
        }
        footprint
    }

    /// The functions with the constructors of every unit that they need.
    fn with_constructors(
        &self,
        functions: impl IntoIterator<Item = FunctionId>,
    ) -> Vec<FunctionId> {
        let linked = &self.library.linked;
        functions
            .into_iter()
            .chain(linked.function_ids().filter(|&id| linked.function(id).constructor.is_some()))
            .collect()
    }

    /// The units to link beside the target's own.
    fn other_units(&self, functions: impl IntoIterator<Item = FunctionId>) -> Vec<usize> {
        let linked = &self.library.linked;
        let reach = linked.reach(self.with_constructors(functions));
        let of_variables = reach
            .variables
            .iter()
            .map(|&index| linked.variable(index))
            .filter(|variable| variable.defined)
            .map(|variable| variable.symbol.unit);
        let mut units: Vec<usize> = reach
            .functions
            .iter()
            .map(|&id| linked.function(id).symbol.unit)
            .chain(of_variables)
            .collect();
        units.sort_unstable();
        units.dedup();
        units.retain(|&unit| unit != linked.function(self.function).symbol.unit);
        units
    }

    /// Made-up arguments must not reach `unlink`, `system` or anything else that is not known.
    fn unsafe_to_run(&self, functions: &[FunctionId]) -> Option<Reason> {
        let reach = self.library.linked.reach(self.with_constructors(functions.iter().copied()));
        let linked = &self.library.linked;
        let mut builds = reach
            .functions
            .iter()
            .map(|&id| (linked.function(id), &linked.unit_of(id).invocation.recorded));
        if let Some((function, _)) = builds.find(|(_, recorded)| recorded.is_incomplete) {
            let message =
                "the code was not run, because obspure cannot build it with the recorded options";
            return Some(Reason::new("cannot-execute", message, &function.span));
        }
        // A function that is nowhere to be found is safe: a call of it crashes.
        let (symbol, mention) = reach.undefined().find(|(symbol, _)| {
            let linkage = linked.linkage(symbol);
            let name = linkage.label.as_ref().unwrap_or(&symbol.name);
            match libc::class(name).filter(|_| linked.is_standard(symbol)) {
                Some(class) => class == Class::ChangesOutside,
                None => linkage.is_indirect || libc::is_in_libc(name),
            }
        })?;
        let name = &*symbol.name;
        let message =
            format!("the code was not run, because `{name}` may change the world outside it");
        Some(Reason::new("cannot-execute", message, mention).with_subject(name))
    }

    fn describe(&self, found: &Disagreement, callees: &[Callee]) -> Reason {
        let linked = &self.library.linked;
        let earlier = found.used.iter().take(found.used.len() - 1);
        let called: Vec<&Callee> = earlier
            .filter_map(|call| callees.iter().find(|it| it.entry.procedure == call.procedure))
            .collect();
        let as_step = |callee: &&Callee| Step {
            text: linked.function(callee.entry.function).name().to_owned(),
            role: if callee.entry.function == self.function { Role::Target } else { Role::Other },
            is_extra: !callee.is_setter,
            raises: None,
        };
        let steps: Vec<Step> = called.iter().map(as_step).collect();
        let cause = Cause::of(&steps);
        let blamed = cause.culprit().map_or(self.function, |step| called[step].entry.function);
        cause.reason(&steps, &linked.function(blamed).span)
    }

    fn depends_on_history(&self) -> Reason {
        Cause::History.reason(&[], &self.library.linked.function(self.function).span)
    }
}
