//! The JSON report. Fields may be added within a schema; none is removed or changed.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Serialize;

use super::summary::{unknown_causes, verdict_counts};
use crate::check::Scan;
use crate::source::Span;
use crate::verdict::{self, Finding, InputError};

const SCHEMA: u32 = 1;

#[derive(Serialize)]
struct Report<'a> {
    schema: u32,
    results: Vec<Target<'a>>,
    errors: Vec<Error<'a>>,
    summary: Summary<'a>,
}

#[derive(Serialize)]
struct Target<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    function: &'a str,
    verdict: &'a str,
    severity: Option<&'a str>,
    given: &'a [String],
    assumptions: Vec<Assumption<'a>>,
    proved_if: Vec<Condition<'a>>,
    caches: Vec<Cache<'a>>,
    invariant: Option<&'a str>,
    computes: Vec<ComputedFunction<'a>>,
    reason: Option<Reason<'a>>,
    witness: Option<Witness<'a>>,
    notes: Vec<Reason<'a>>,
    accepted: bool,
    baselined: bool,
}

#[derive(Serialize)]
struct Place<'a> {
    file: Cow<'a, str>,
    line: usize,
    column: usize,
}

#[derive(Serialize)]
struct Assumption<'a> {
    code: &'a str,
    message: &'a str,
}

#[derive(Serialize)]
struct ComputedFunction<'a> {
    definition: &'a str,
    rank: Option<&'a str>,
}

#[derive(Serialize)]
struct Condition<'a> {
    kind: &'a str,
    subject: &'a str,
    message: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
}

#[derive(Serialize)]
struct Cache<'a> {
    function: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
}

#[derive(Serialize)]
struct Reason<'a> {
    code: &'a str,
    message: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
    help: Option<&'a str>,
    subject: Option<&'a str>,
}

#[derive(Serialize)]
struct Witness<'a> {
    a: &'a [String],
    b: &'a [String],
    outcome_a: &'a str,
    outcome_b: &'a str,
    choices: &'a [String],
}

#[derive(Serialize)]
struct Error<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct Summary<'a> {
    files: usize,
    below_min_severity: usize,
    verdicts: BTreeMap<&'a str, usize>,
    unknown_causes: Vec<Cause<'a>>,
}

#[derive(Serialize)]
struct Cause<'a> {
    subject: &'a str,
    count: usize,
}

pub fn render(scan: &Scan) -> String {
    let causes = unknown_causes(&scan.findings).into_iter();
    let report = Report {
        schema: SCHEMA,
        results: scan.findings.iter().map(target).collect(),
        errors: scan.errors.iter().map(error).collect(),
        summary: Summary {
            files: scan.files.len(),
            below_min_severity: scan.below_min_severity,
            verdicts: verdict_counts(&scan.findings).map(|(it, count)| (it.name(), count)).into(),
            unknown_causes: causes.map(|(subject, count)| Cause { subject, count }).collect(),
        },
    };
    serde_json::to_string_pretty(&report).expect("every key is a string") + "\n"
}

fn target(finding: &Finding) -> Target<'_> {
    let assumptions = finding.assumptions.iter();
    Target {
        place: place(&finding.span),
        function: &finding.function,
        verdict: finding.verdict.name(),
        severity: finding.severity().map(verdict::Severity::name),
        given: &finding.given,
        assumptions: assumptions
            .map(|it| Assumption { code: it.code, message: &it.message })
            .collect(),
        proved_if: finding.proved_if.iter().map(condition).collect(),
        caches: (finding.caches.iter())
            .map(|it| Cache { function: &it.function, place: place(&it.span) })
            .collect(),
        invariant: finding.invariant.as_deref(),
        computes: (finding.computes.iter())
            .map(|it| ComputedFunction { definition: &it.definition, rank: it.rank.as_deref() })
            .collect(),
        reason: finding.reason.as_ref().map(reason),
        witness: finding.witness.as_ref().map(|witness| Witness {
            a: &witness.a,
            b: &witness.b,
            outcome_a: &witness.outcome_a,
            outcome_b: &witness.outcome_b,
            choices: &witness.choices,
        }),
        notes: finding.notes.iter().map(reason).collect(),
        accepted: finding.accepted,
        baselined: finding.baselined,
    }
}

fn condition(condition: &verdict::Condition) -> Condition<'_> {
    let verdict::Condition { kind, subject, message, span } = condition;
    Condition { kind: kind.name(), subject, message, place: place(span) }
}

fn reason(reason: &verdict::Reason) -> Reason<'_> {
    Reason {
        code: reason.code,
        message: &reason.message,
        place: place(&reason.span),
        help: reason.help.as_deref(),
        subject: reason.subject.as_deref(),
    }
}

fn error(error: &InputError) -> Error<'_> {
    let whole_file = || Place { file: error.file.to_string_lossy(), line: 1, column: 1 };
    Error { place: error.span.as_ref().map_or_else(whole_file, place), message: &error.message }
}

fn place(span: &Span) -> Place<'_> {
    Place { file: span.source().path().to_string_lossy(), line: span.line(), column: span.column() }
}
