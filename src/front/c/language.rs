//! What the interpreter's counterexamples mean for the C program.

use std::time::Instant;

use super::Checked;
use super::interface::Seen;
use super::lower::OrderDependence;
use crate::front::{Call, Counterexample, Execution, Judgement, Language};
use crate::ir::{StmtKind, Value, walk};
use crate::verdict::{EmittedFile, Reason, Witness};

/// Past these, a proof seldom ends in time, and a few such targets would hold up a whole scan.
const MAX_SCANNED_VARIABLES: usize = 24;
const MAX_SCANNED_STATEMENTS: usize = 800;

impl Language for Checked {
    fn judge(&self, found: &Counterexample) -> Judgement {
        match self.witness(found) {
            Some(witness) if self.is_faithful(found) => {
                Judgement::Impure(found.reason.clone(), witness)
            }
            Some(witness) => Judgement::Suspect(
                found.reason.clone().with_help("confirm it with `--execute`"),
                witness,
            ),
            None => {
                let message = "two histories differ in the model, but not in a way that C statements can show";
                Judgement::Dismissed(
                    Reason::new("no-witness-in-c", message, &found.reason.span)
                        .with_help("`--execute` can still look for a fault"),
                )
            }
        }
    }

    fn too_large_to_prove(&self) -> Option<Reason> {
        let (model, function) = (&self.library.model, self.library.linked.function(self.function));
        let (state, writers) = model.cone(&model.influences(self.entry().procedure));
        let touches_state = |procedure| !model.effects(procedure).writes.is_clear();
        let called = self
            .library
            .called_from(writers.into_iter().chain([self.entry().procedure]), touches_state);
        let statements: usize =
            called.iter().map(|&procedure| walk(&model.program[procedure].body).count()).sum();
        let variables = state.count_ones(..);
        (!self.is_named && (variables > MAX_SCANNED_VARIABLES || statements > MAX_SCANNED_STATEMENTS)).then(|| {
     let message = format!("`{}` depends on {variables} variables and {statements} statements, more than a scan tries to prove", function.name());
     Reason::new("too-large", message, &function.span).with_help("name it with `--function` to try").with_subject("size")
  })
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
        let called = self
            .library
            .called_from(found.a.iter().chain(&found.b).map(|call| call.procedure), |_| true);
        let is_open = |&procedure: &crate::ir::ProcId| {
            let order = self
                .library
                .lowered
                .order_dependence
                .get(&self.library.lowered.sources[procedure.0]);
            let mut statements = walk(&self.library.model.program[procedure].body);
            order == Some(&OrderDependence::Arguments)
                || statements.any(|stmt| matches!(stmt.kind, StmtKind::Havoc(_)))
        };
        found.exact && found.choices.is_empty() && !called.iter().any(is_open)
    }
}
