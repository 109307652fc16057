//! The way back to Python. The model is abstract, so a counterexample is at most a suspicion.

use std::sync::Arc;
use std::time::Instant;

use super::execute;
use super::lower::Notes;
use super::modules::Module;
use super::steps::{Steps, shared_witness};
use crate::front::{Counterexample, Execution, Judgement, Language};
use crate::source::Span;
use crate::verdict::{Assumption, EmittedFile, Reason, Witness};

pub struct Python {
    pub module: Arc<Module>,
    pub name: String,
    pub span: Span,
    pub strict: bool,
    pub notes: Notes,
}

impl Language for Python {
    fn judge(&self, counterexample: &Counterexample) -> Judgement {
        let reason = self.explain(counterexample);
        match self.objection(counterexample, &reason) {
            Some(objection) => Judgement::Dismissed(objection),
            None => {
                Judgement::Suspect(reason, Steps::new(&self.notes.callers).witness(counterexample))
            }
        }
    }

    fn reword(&self, reason: Reason) -> Reason {
        self.notes.doubt.clone().unwrap_or(reason)
    }

    fn suspicion(&self) -> Option<(Reason, Witness)> {
        let shared = self.notes.shared.as_ref()?;
        Some((shared.reason.clone(), shared_witness(&self.notes.callers, shared)?))
    }

    fn execute(&self, hint: Option<&Counterexample>, deadline: Instant) -> Option<Execution> {
        let judged = hint.and_then(|hint| match self.judge(hint) {
            Judgement::Suspect(reason, witness) => Some((reason, witness)),
            Judgement::Impure(..) | Judgement::Dismissed(_) => None,
        });
        let request = execute::Request {
            function: &self.name,
            span: &self.span,
            declarations: &self.module.declarations,
            strict: self.strict,
            related: self.notes.callers.iter().skip(1).map(|caller| caller.name.clone()).collect(),
            suspicion: judged.or_else(|| self.suspicion()),
        };
        Some(execute::run(&request, deadline))
    }

    fn failing_test(&self, witness: &Witness) -> Option<EmittedFile> {
        Some(execute::failing_test(self.span.source().path(), &self.name, witness))
    }

    fn acceptance(&self, code: &str) -> Option<Assumption> {
        Some(self.module.declarations.acceptance(&self.name, code)?.assumption())
    }
}

impl Python {
    fn explain(&self, counterexample: &Counterexample) -> Reason {
        counterexample.reason.clone()
    }

    /// Why the counterexample may well be an artefact of the model.
    fn objection(&self, counterexample: &Counterexample, reason: &Reason) -> Option<Reason> {
        let _ = counterexample;
        self.notes
            .doubt
            .clone()
            .filter(|_| !matches!(reason.code, "key-omits-argument" | "stale-after-setter"))
    }
}
