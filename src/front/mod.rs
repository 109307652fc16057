//! Front ends: each reads one source language and lowers it to the IR. They know no solver.

mod boogie;
pub mod c;
mod core;
pub mod imperative;
pub mod python;
mod search;

use std::sync::Arc;
use std::time::Instant;

use crate::effects::Library;
use crate::ir::{ProcId, Value, Var};
use crate::source::Span;
use crate::verdict::{
    Assumption, Cache, Condition, EmittedFile, Finding, Reason, Verdict, Witness, covering_codes,
};

/// Which functions of a file to check.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// If not empty, only these; they may be private. A name that the file lacks is no error here.
    pub functions: Vec<String>,
    /// Every public function, not only those that keep a cache.
    pub all: bool,
    /// Infer no settings.
    pub strict: bool,
    /// Python clients also assign and edit public fields and module variables.
    pub public_fields: bool,
}

/// A function to decide.
pub struct Target {
    pub name: String,
    /// Its name in its definition.
    pub span: Span,
    /// The private caching functions that it uses, and itself if it keeps a cache.
    pub caches: Vec<Cache>,
    /// Or why it could not be lowered.
    pub model: Result<Model, Reason>,
    pub language: Arc<dyn Language>,
}

impl Target {
    /// Marks a finding that the user has declared acceptable.
    pub fn apply_acceptance(&self, finding: &mut Finding) {
        if !finding.verdict.is_proof() {
            finding.distant_users = self.language.distant_users();
        }
        let code = finding.reason.as_ref().map(|reason| reason.code);
        let mut codes = code.into_iter().flat_map(covering_codes);
        if let Some(declared) = codes.find_map(|code| self.language.acceptance(code)) {
            finding.assumptions.push(declared);
            finding.accepted = true;
        }
    }
}

/// A cache that another target's proof rests on.
pub struct Premise {
    pub target: Target,
    /// A proof of it covers all that the library's own calls of it do.
    pub covers_library: bool,
}

pub struct Model {
    pub library: Arc<Library>,
    pub procedure: ProcId,
    /// What the lowering relies on.
    pub assumptions: Vec<Assumption>,
    /// If there are any, a proof is only `pure-if`.
    pub conditions: Vec<Condition>,
}

/// Two histories of the IR that end in the same call and gave different outcomes in the interpreter.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub a: Vec<Call>,
    pub b: Vec<Call>,
    pub outcome_a: Vec<Value>,
    pub outcome_b: Vec<Value>,
    /// False if a run used a made-up value for a `Meaning::Abstract` function.
    pub exact: bool,
    /// The write that makes the outcomes differ, and the kind of fault as far as the IR shows it.
    pub reason: Reason,
    /// The global of that write.
    pub culprit: Option<Var>,
    pub choices: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub procedure: ProcId,
    pub args: Vec<Value>,
}

/// What a front end makes of a counterexample.
pub enum Judgement {
    /// The interpreter's runs are runs of the source program.
    Impure(Reason, Witness),
    Suspect(Reason, Witness),
    /// An artefact of the model, with the reason to give for `unknown`.
    Dismissed(Reason),
}

/// What running the real code showed.
pub enum Execution {
    Disagreed(Reason, Witness),
    /// No two histories that were tried disagree.
    Agreed,
    /// The code could not be run.
    Failed(Reason),
}

/// The way back from the IR to one target's source language.
pub trait Language: Send + Sync {
    fn judge(&self, counterexample: &Counterexample) -> Judgement;

    /// Puts the engine's reason for `unknown` in this language's terms, and says what to try.
    fn reword(&self, reason: Reason) -> Reason {
        reason
    }

    /// What else the user should know about the source, given this verdict.
    fn notes(&self, _verdict: Verdict) -> Vec<Reason> {
        Vec::new()
    }

    /// Why no proof should be tried. Histories are still run.
    fn why_not_to_prove(&self) -> Option<Reason> {
        None
    }

    /// Whether proofs know no more than runs do, so that a counterexample ends the search for one.
    fn is_suspicion_final(&self) -> bool {
        false
    }

    /// Whether the model is so rough that only the cheap attempts can come to anything.
    fn is_rough(&self) -> bool {
        false
    }

    /// Whether a proof would take so long that the `suggestion` should be tried first.
    fn is_slow_to_prove(&self) -> bool {
        false
    }

    /// After a proof under conditions: a more cautious model that has none, if one may do as well.
    fn without_conditions(&self) -> Option<Model> {
        None
    }

    /// Two histories that may disagree, from a search that knows the language's values.
    fn suggestion(&self) -> Option<[Vec<Call>; 2]> {
        None
    }

    /// The same for histories that the engine could not replay: the front end has run them itself.
    fn own_runs(&self) -> Option<Judgement> {
        None
    }

    /// The other caches that a condition takes to be pure, and those that they do in turn.
    fn premises(&self) -> &[Premise] {
        &[]
    }

    /// A fault that the front end sees without a model, such as a cached list that is handed out,
    /// if that says more than what has been found.
    fn suspicion(&self, _found: &Finding) -> Option<(Reason, Witness)> {
        None
    }

    /// Runs the real code, for a target that was not proved. Called only under `--execute`.
    /// `None` where the interpreter is the real thing.
    fn execute(&self, _hint: Option<&Counterexample>, _deadline: Instant) -> Option<Execution> {
        None
    }

    /// A test in the source language that fails for as long as the histories disagree.
    fn failing_test(&self, _witness: &Witness) -> Option<EmittedFile> {
        None
    }

    /// The functions that this target is listed in place of. What excuses them excuses it.
    fn distant_users(&self) -> Vec<String> {
        Vec::new()
    }

    /// The user's declaration, if there is one, that a finding with this code is acceptable.
    fn acceptance(&self, _code: &str) -> Option<Assumption> {
        None
    }
}
