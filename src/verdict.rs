//! What obspure says about a target.

use std::path::PathBuf;

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    Pure,
    PureGiven,
    Impure,
    Suspect,
    Unknown,
}

/// How much an `impure` or a `suspect` matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// It shows only if a client edits a result that the cache shares with it.
    Low,
    /// Any other fault.
    High,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub function: String,
    /// The target's name in its definition.
    pub span: Span,
    pub verdict: Verdict,
    /// The settings of a `pure-given`.
    pub given: Vec<String>,
    pub assumptions: Vec<Assumption>,
    /// Not empty for `pure-if`, which is an `Unknown` whose proof holds under these.
    pub proved_if: Vec<Condition>,
    /// The caching functions that it speaks for.
    pub caches: Vec<Cache>,
    /// The functions that it is listed in place of.
    pub distant_users: Vec<String>,
    pub invariant: Option<String>,
    /// What the existential approach showed the procedures to compute.
    pub computes: Vec<ComputedFunction>,
    pub reason: Option<Reason>,
    pub witness: Option<Witness>,
    /// What else the user should know, such as a supplied invariant that was rejected.
    pub notes: Vec<Reason>,
    /// The queries behind a proof, if they were asked for.
    pub queries: Vec<EmittedFile>,
    /// The witness as a failing test, if it was asked for.
    pub test: Option<EmittedFile>,
    /// The user has declared it acceptable, so it fails no run.
    pub accepted: bool,
    /// The baseline file has it, so it fails no run.
    pub baselined: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub code: &'static str,
    pub message: String,
}

#[derive(Clone, Debug)]
pub struct ComputedFunction {
    /// Such as `f(n) = if n < 2 then 1 else n * f(n - 1)`.
    pub definition: String,
    /// What each recursive call lowers.
    pub rank: Option<String>,
}

/// Something that a proof rests on, and that cannot be read.
#[derive(Clone, Debug)]
pub struct Condition {
    pub kind: ConditionKind,
    /// The callee, outside state, variable or cache that it is about.
    pub subject: String,
    pub message: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ConditionKind {
    Deterministic,
    Unchanged,
    NotWritten,
    OtherCache,
}

/// A function that keeps a cache.
#[derive(Clone, Debug)]
pub struct Cache {
    pub function: String,
    pub span: Span,
}

/// Why a target is not proved.
#[derive(Clone, Debug)]
pub struct Reason {
    /// Stable, and a heading in `docs/findings.md`.
    pub code: &'static str,
    pub message: String,
    pub span: Span,
    /// What to try.
    pub help: Option<String>,
    /// The callee or construct to blame, by which a scan's summary counts its unknowns.
    pub subject: Option<String>,
    /// That of a fault with this reason.
    pub severity: Severity,
}

/// Two histories in the source language. Their last steps are the same text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    pub a: Vec<String>,
    pub b: Vec<String>,
    pub outcome_a: String,
    pub outcome_b: String,
    /// What the runs chose where the program leaves it open, such as `size[0] = 3`.
    pub choices: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct EmittedFile {
    /// A short label. The command line makes a safe and unique file name of it.
    pub name: String,
    pub extension: &'static str,
    pub contents: String,
}

/// Input that cannot be checked.
#[derive(Clone, Debug)]
pub struct InputError {
    pub file: PathBuf,
    pub span: Option<Span>,
    pub message: String,
}

impl Verdict {
    pub fn is_proof(self) -> bool {
        matches!(self, Verdict::Pure | Verdict::PureGiven)
    }

    /// As reports spell it, such as `pure-given`.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Pure => "pure",
            Verdict::PureGiven => "pure-given",
            Verdict::Impure => "impure",
            Verdict::Suspect => "suspect",
            Verdict::Unknown => "unknown",
        }
    }
}

impl Severity {
    /// As reports spell it.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Low => "low",
            Severity::High => "high",
        }
    }
}

impl std::str::FromStr for Severity {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Severity, Self::Err> {
        let named = [Severity::Low, Severity::High].into_iter().find(|it| it.name() == name);
        named.ok_or("a severity is `low` or `high`")
    }
}

impl ConditionKind {
    pub fn name(self) -> &'static str {
        match self {
            ConditionKind::Deterministic => "deterministic",
            ConditionKind::Unchanged => "unchanged",
            ConditionKind::NotWritten => "not-written",
            ConditionKind::OtherCache => "other-cache",
        }
    }
}

impl Finding {
    /// As the text report spells the verdict, where `pure-if` stands apart from `unknown`.
    pub fn label(&self) -> &'static str {
        if self.proved_if.is_empty() { self.verdict.name() } else { "pure-if" }
    }

    /// Only faults have one.
    pub fn severity(&self) -> Option<Severity> {
        let is_fault = matches!(self.verdict, Verdict::Impure | Verdict::Suspect);
        is_fault.then(|| self.reason.as_ref().map_or(Severity::High, |reason| reason.severity))
    }

    pub fn new(function: &str, span: &Span, verdict: Verdict) -> Finding {
        Finding {
            function: function.to_owned(),
            span: span.clone(),
            verdict,
            given: Vec::new(),
            assumptions: Vec::new(),
            proved_if: Vec::new(),
            caches: Vec::new(),
            distant_users: Vec::new(),
            invariant: None,
            computes: Vec::new(),
            reason: None,
            witness: None,
            notes: Vec::new(),
            queries: Vec::new(),
            test: None,
            accepted: false,
            baselined: false,
        }
    }
}

/// The codes under which a baseline or a declaration may have the fault that now has this one.
/// A later analysis may tell its cause more precisely.
pub fn covering_codes(code: &str) -> impl Iterator<Item = &str> {
    let vaguer: &[&str] = match code {
        "key-omits-argument" => &["key-loses-information", "depends-on-history"],
        "key-loses-information" | "half-updated-on-error" => &["depends-on-history"],
        "stale-after-setter" => &["other-procedure-writes", "depends-on-history"],
        _ => &[],
    };
    [code].into_iter().chain(vaguer.iter().copied())
}

impl Reason {
    pub fn new(code: &'static str, message: impl Into<String>, span: &Span) -> Reason {
        let severity = if code == "shared-result" { Severity::Low } else { Severity::High };
        let (message, span) = (message.into(), span.clone());
        Reason { code, message, span, help: None, subject: None, severity }
    }

    pub fn with_severity(self, severity: Severity) -> Reason {
        Reason { severity, ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Reason {
        Reason { help: Some(help.into()), ..self }
    }

    pub fn with_subject(self, subject: impl Into<String>) -> Reason {
        Reason { subject: Some(subject.into()), ..self }
    }
}

impl InputError {
    pub fn at(span: &Span, message: impl Into<String>) -> InputError {
        let file = span.source().path().to_owned();
        InputError { file, span: Some(span.clone()), message: message.into() }
    }

    pub fn in_file(file: impl Into<PathBuf>, message: impl Into<String>) -> InputError {
        InputError { file: file.into(), span: None, message: message.into() }
    }
}
