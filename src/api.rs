//! The public interface, which hides every type that the inside may want to change.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::check::{Reading, Request, scan};
use crate::decide::{self, Method};
use crate::files::Filter;
use crate::front::Selection;
use crate::verdict::{self, InputError, Severity, Verdict};

pub(crate) const DEFAULT_TIMEOUT_SECONDS: f64 = 30.0;

/// Checks files and folders, as `obspure check` does.
///
/// # Errors
///
/// If there is no solver, or [`Options::functions`] names something that no file defines. A bad
/// file is not such an error: it is listed in [`Report::errors`].
pub fn check(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Report, Error> {
    let Options { functions, all, execute, strict, public_fields, timeout, solver } =
        options.clone();
    let request = Request {
        paths: paths.into_iter().map(|path| path.as_ref().to_owned()).collect(),
        filter: Filter::default(),
        shard: None,
        reading: Reading {
            selection: Selection { functions, all, strict, public_fields },
            ..Reading::default()
        },
        deciding: decide::Options {
            method: Method::Witness,
            infer: true,
            execute,
            timeout,
            emit_smt: false,
            emit_tests: false,
        },
        solver,
        jobs: None,
    };
    let scan = scan(&request, &|_| {}).map_err(|message| Error { place: None, message })?;
    Ok(Report {
        findings: scan.findings.into_iter().map(Finding::new).collect(),
        errors: scan.errors.into_iter().map(Error::new).collect(),
    })
}

/// Each field is the command-line flag of the same name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// If not empty, only these targets.
    pub functions: Vec<String>,
    /// Every public function, not only those that keep a cache.
    pub all: bool,
    /// Allow running the checked code to confirm suspects.
    pub execute: bool,
    /// Infer no settings.
    pub strict: bool,
    /// Python clients also assign and edit public fields and module variables.
    pub public_fields: bool,
    /// For each target.
    pub timeout: Duration,
    /// `z3`, `cvc5` or a path.
    pub solver: Option<String>,
}

/// The result of [`check`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One for each target.
    pub findings: Vec<Finding>,
    /// The files that could not be checked.
    pub errors: Vec<Error>,
}

/// The verdict on one function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The file that defines it.
    pub file: PathBuf,
    /// The line of its definition, from 1.
    pub line: usize,
    /// Such as `f` or `Class.method`.
    pub function: String,
    /// What was shown.
    pub verdict: Verdict,
    /// That of [`Verdict::Impure`] or [`Verdict::Suspect`].
    pub severity: Option<Severity>,
    /// The settings of [`Verdict::PureGiven`].
    pub given: Vec<String>,
    /// What the verdict relies on.
    pub assumptions: Vec<Remark>,
    /// Why it is not proved.
    pub reason: Option<Remark>,
    /// Two histories that end in the same call.
    pub witness: Option<[History; 2]>,
}

/// A reason or an assumption.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remark {
    /// Stable across releases.
    pub code: &'static str,
    /// For people.
    pub message: String,
}

/// Calls from a fresh start.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct History {
    /// Statements of the source language.
    pub steps: Vec<String>,
    /// What the last step gave.
    pub outcome: String,
}

/// Bad input, bad options or a missing solver.
#[derive(Clone, Debug)]
pub struct Error {
    place: Option<String>,
    message: String,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            functions: Vec::new(),
            all: false,
            execute: false,
            strict: false,
            public_fields: false,
            timeout: Duration::from_secs_f64(DEFAULT_TIMEOUT_SECONDS),
            solver: None,
        }
    }
}

impl Finding {
    fn new(found: verdict::Finding) -> Finding {
        let severity = found.severity();
        let assumptions = found.assumptions.into_iter();
        Finding {
            file: found.span.source().path().to_owned(),
            line: found.span.line(),
            function: found.function,
            verdict: found.verdict,
            severity,
            given: found.given,
            assumptions: assumptions
                .map(|it| Remark { code: it.code, message: it.message })
                .collect(),
            reason: found.reason.map(|it| Remark { code: it.code, message: it.message }),
            witness: found.witness.map(|witness| {
                [(witness.a, witness.outcome_a), (witness.b, witness.outcome_b)]
                    .map(|(steps, outcome)| History { steps, outcome })
            }),
        }
    }
}

impl Error {
    fn new(error: InputError) -> Error {
        let position = error.span.map(|span| format!(":{}:{}", span.line(), span.column()));
        let place = format!("{}{}", error.file.display(), position.unwrap_or_default());
        Error { place: Some(place), message: error.message }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.place {
            Some(place) => write!(out, "{place}: {}", self.message),
            None => out.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}
