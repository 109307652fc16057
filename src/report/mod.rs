//! Turns findings into text, one module for each format.

pub mod github;
pub mod json;
pub mod sarif;
mod summary;
pub mod text;

use std::path::Path;

use crate::source::Span;
use crate::verdict::{Condition, Finding, Severity, Verdict, Witness};

/// With control characters escaped, so that checked code cannot drive a terminal or forge a line.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        if c.is_control() { shown.extend(c.escape_debug()) } else { shown.push(c) }
    }
    shown
}

/// Where a finding points: at its reason, if that is in a file.
fn blamed(finding: &Finding) -> &Span {
    let reason = finding.reason.as_ref().map(|reason| &reason.span);
    let in_file = |span: &&Span| !span.source().path().to_string_lossy().starts_with("--");
    reason.filter(in_file).unwrap_or(&finding.span)
}

fn code(finding: &Finding) -> &'static str {
    finding.reason.as_ref().map_or(finding.verdict.name(), |reason| reason.code)
}

fn is_low(finding: &Finding) -> bool {
    finding.severity() == Some(Severity::Low)
}

/// In SARIF and GitHub, a fault of low severity is one level milder than its verdict.
fn level(finding: &Finding, [error, warning, note]: [&'static str; 3]) -> &'static str {
    match (finding.verdict, is_low(finding)) {
        (Verdict::Impure, false) => error,
        (Verdict::Impure, true) | (Verdict::Suspect, false) => warning,
        _ => note,
    }
}

fn headline(finding: &Finding) -> String {
    let message = finding.reason.as_ref().map_or(finding.verdict.name(), |reason| &reason.message);
    let name = format!("`{}`", finding.function);
    if message.starts_with(&name) { message.to_owned() } else { format!("{name}: {message}") }
}

fn condition_line(Condition { kind, message, span, .. }: &Condition) -> String {
    format!("{message} [{}, {}:{}]", kind.name(), span.source().path().display(), span.line())
}

/// Each history's name, steps and outcome.
fn histories(witness: &Witness) -> [(&'static str, &[String], &str); 2] {
    [("history A", &witness.a, &witness.outcome_a), ("history B", &witness.b, &witness.outcome_b)]
}

/// The whole finding as plain lines, for formats that show no source.
fn paragraph(finding: &Finding) -> String {
    let mut lines = vec![headline(finding)];
    if let Some(witness) = &finding.witness {
        for (name, steps, outcome) in histories(witness) {
            let outcome = outcome_phrase(finding.verdict, outcome);
            lines.push(format!("{name}: {}  {outcome}", steps.join("; ")));
        }
        lines.extend(witness.choices.iter().map(|choice| format!("where {choice}")));
    }
    lines.extend(finding.proved_if.iter().map(|it| format!("if {}", condition_line(it))));
    let help = finding.reason.as_ref().and_then(|reason| reason.help.as_ref());
    lines.extend(help.map(|help| format!("help: {help}")));
    lines.iter().map(|line| printable(line.trim_end())).collect::<Vec<_>>().join("\n")
}

/// A suspect's histories have not been run in the source language.
fn outcome_phrase(verdict: Verdict, outcome: &str) -> String {
    match (verdict, outcome.strip_prefix("raises ")) {
        _ if outcome.is_empty() => String::new(),
        (Verdict::Impure, Some(_)) => outcome.to_owned(),
        (Verdict::Impure, None) => format!("gives {outcome}"),
        (_, Some(exception)) => format!("may raise {exception}"),
        (_, None) => format!("may give {outcome}"),
    }
}

fn end_of(span: &Span) -> Span {
    span.source().span(span.bytes().end..span.bytes().end)
}

/// Code hosts want paths from the repository's root, which is where CI runs.
fn from_working_folder(path: &Path) -> &Path {
    std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok()).unwrap_or(path)
}
