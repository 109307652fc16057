//! What the interpreter's counterexamples mean for the C program.

use std::time::Instant;

use super::Checked;
use super::interface::Seen;
use super::lower::OrderDependence;
use super::slice::{Reentry, Slice};
use crate::front::{Call, Counterexample, Execution, Judgement, Language, Model};
use crate::interpret::{Machine, State, Step, Stop, World};
use crate::ir::{Global, ProcId, StmtKind, Value, walk};
use crate::verdict::{Assumption, EmittedFile, Reason, Witness};

/// Interpreter steps for one history of the whole library.
const FUEL: u64 = 8_000_000;

impl Language for Checked {
    fn judge(&self, found: &Counterexample) -> Judgement {
        let is_exact = match found.exact.then(|| self.on_whole_library(found)) {
            Some(Err(Stop::Blocked(span) | Stop::Unspecified(span))) => {
                let message =
                    "two histories differ in the model, but one of them stops or is undefined here";
                return Judgement::Dismissed(Reason::new("no-witness-in-c", message, &span));
            }
            Some(Ok(is_exact)) => is_exact,
            Some(Err(Stop::Unmodelled(_) | Stop::Exhausted)) | None => false,
        };
        self.judged(found, is_exact)
    }

    fn own_runs(&self) -> Option<Judgement> {
        let found = self.run_neighbours()?;
        Some(self.judged(&found, found.exact))
    }

    fn why_not_to_prove(&self) -> Option<Reason> {
        let function = self.library.linked.function(self.function);
        let refusal =
            || self.weight.refusal(function.name(), &function.span).filter(|_| !self.is_named);
        self.uninitialised_read().or_else(refusal)
    }

    fn is_slow_to_prove(&self) -> bool {
        self.weight.is_slow_to_prove() || self.runs_long()
    }

    fn without_conditions(&self) -> Option<Model> {
        let slice = Slice::new(self, Reentry::Never).ok()?;
        let model =
            self.is_harmed_only_by_reentry(&slice).then(|| self.model(Reentry::Possible))?;
        // The finding keeps the assumptions of the first model.
        let listed = self.assumptions(&slice);
        let is_listed = |it: &Assumption| it.code == "trusted" || listed.contains(it);
        model.ok().filter(|it| it.conditions.is_empty() && it.assumptions.iter().all(is_listed))
    }

    fn suggestion(&self) -> Option<[Vec<Call>; 2]> {
        self.run_interpreted()
    }

    fn execute(&self, hint: Option<&Counterexample>, deadline: Instant) -> Option<Execution> {
        Some(self.run_compiled(hint, deadline).unwrap_or_else(Execution::Failed))
    }

    fn failing_test(&self, witness: &Witness) -> Option<EmittedFile> {
        self.test_program(witness)
    }
}

impl Checked {
    fn judged(&self, found: &Counterexample, is_exact: bool) -> Judgement {
        let reason = found.reason.clone();
        match self.witness(found) {
            Some(witness) if is_exact && self.is_faithful(found) => {
                Judgement::Impure(reason, witness)
            }
            Some(witness) => {
                Judgement::Suspect(reason.with_help("confirm it with `--execute`"), witness)
            }
            None => {
                let message = "two histories differ in the model, but not in a way that C statements can show";
                let reason = Reason::new("no-witness-in-c", message, &reason.span);
                Judgement::Dismissed(reason.with_help("`--execute` can still look for a fault"))
            }
        }
    }

    /// Whether both histories run exactly, and to the same outcomes, with what the slice left out.
    fn on_whole_library(&self, found: &Counterexample) -> Result<bool, Stop> {
        let (world, mut is_exact) = (World::default(), true);
        for (history, expected) in [(&found.a, &found.outcome_a), (&found.b, &found.outcome_b)] {
            let (mut state, mut outcome) = (State::default(), Vec::new());
            let mut machine = Machine::new(&self.library.model, &world, &mut state, FUEL);
            for call in history {
                outcome = machine.run(&Step::new(call.clone()))?;
            }
            is_exact &= machine.exact && outcome == *expected;
        }
        Ok(is_exact)
    }

    fn witness(&self, found: &Counterexample) -> Option<Witness> {
        let outcomes = [&found.outcome_a, &found.outcome_b];
        let no_result = self.entry().outputs.iter().enumerate().any(|(position, output)| {
            matches!(output.seen, Seen::Returned)
                && outcomes.iter().any(|results| results[position] == Value::Bool(false))
        });
        let mut observations = self
            .entry()
            .observations()
            .into_iter()
            .filter(|seen| !no_result || seen.parameter.is_some());
        observations.find_map(|observation| {
            let (outcome_a, outcome_b) =
                (observation.shown(outcomes[0])?, observation.shown(outcomes[1])?);
            let [a, b] = (outcome_a != outcome_b)
                .then(|| self.steps([&found.a, &found.b], &observation))??;
            Some(Witness { a, b, outcome_a, outcome_b, choices: found.choices.clone() })
        })
    }

    /// Whether compiled code must do as the interpreter did.
    fn is_faithful(&self, found: &Counterexample) -> bool {
        let model = &self.library.model;
        let called = self
            .library
            .called_from(found.a.iter().chain(&found.b).map(|call| call.procedure), |_| true);
        let is_open = |&procedure: &ProcId| {
            let order = self
                .library
                .lowered
                .order_dependence
                .get(&self.library.lowered.sources[procedure.0]);
            let mut statements = walk(&self.library.model.program[procedure].body);
            order == Some(&OrderDependence::Arguments)
                || statements.any(|stmt| matches!(stmt.kind, StmtKind::Havoc(_)))
        };
        let may_be_setting = |global: &Global| self.others_caches.likely.contains(&global.var);
        let may_set = |&procedure: &ProcId| {
            model.globals(&model.effects(procedure).writes).any(may_be_setting)
        };
        found.choices.is_empty()
            && !self.library.lowered.has_unseen_start
            && !called.iter().any(|it| is_open(it) || may_set(it))
    }
}
