//! The report for people. It is always coloured; the output stream drops colour where unwanted.

use std::ops::Range;

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use rustc_hash::FxHashMap;

use super::summary::{unknown_causes, verdict_counts};
use super::{code, condition_line, headline, histories, is_low, outcome_phrase, printable};
use crate::check::Scan;
use crate::source::Span;
use crate::verdict::{Assumption, Finding, InputError, Reason, Verdict, Witness};

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
/// Outcomes line up after last steps that are no longer than this.
const MAX_ALIGNED_STEP: usize = 60;
const MAX_FORMULA_LINE: usize = 100;

/// The message last shown for each assumption's code.
type Explained<'a> = FxHashMap<&'a str, &'a String>;

pub fn findings<'a>(findings: impl Iterator<Item = &'a Finding>) -> String {
    let mut text = String::new();
    let explained = &mut Explained::default();
    for finding in findings {
        let brief = finding.verdict.is_proof() || finding.accepted || finding.baselined;
        let mut block =
            if brief { briefly(finding, explained) } else { in_full(finding, explained) };
        for note in finding.notes.iter().filter(|_| !finding.accepted && !finding.baselined) {
            let level = if note.code == "invariant-ignored" { Level::WARNING } else { Level::NOTE };
            block += &remark(level, &note.message, note);
        }
        // One-line findings stand together, and longer ones stand apart.
        if block.lines().count() > 1 {
            let apart = text.is_empty() || text.ends_with("\n\n");
            block = format!("{}{block}\n", if apart { "" } else { "\n" });
        }
        text += &block;
    }
    if !text.is_empty() && !text.ends_with("\n\n") {
        text.push('\n');
    }
    text
}

fn briefly<'a>(finding: &'a Finding, explained: &mut Explained<'a>) -> String {
    let (style, verdict) = (style(finding.verdict), finding.verdict.name());
    let name = printable(&finding.function);
    let mut text = format!("{style}{verdict}{style:#}{BOLD}: `{name}`{BOLD:#}");
    if !finding.given.is_empty() {
        text += &printable(&format!(", for equal `{}`", finding.given.join("`, `")));
    }
    if finding.accepted || finding.baselined {
        let excuse = if finding.accepted { "accepted" } else { "in the baseline" };
        text += &format!(" ({}, {excuse})", code(finding));
    }
    text += &format!("  {DIM}{}:{}{DIM:#}\n", path_of(&finding.span), finding.span.line());
    if finding.verdict.is_proof() {
        for (name, message) in evidence(finding, explained) {
            text += &format!("  {DIM}{name}:{DIM:#} {}\n", message.replace('\n', "\n          "));
        }
    }
    text
}

/// An assumption that an earlier finding has `explained` is given by its code alone.
fn evidence<'a>(
    finding: &'a Finding,
    explained: &mut Explained<'a>,
) -> Vec<(&'static str, String)> {
    let invariant = finding.invariant.iter().filter(|invariant| *invariant != "true");
    let mut lines: Vec<_> = invariant.map(|text| ("invariant", conjunct_lines(text))).collect();
    for function in &finding.computes {
        lines.push(("function", printable(&function.definition)));
        lines.extend(function.rank.iter().map(|rank| ("rank", printable(rank))));
    }
    let mut repeated = Vec::new();
    for Assumption { code, message } in &finding.assumptions {
        if explained.insert(code, message) == Some(message) {
            repeated.push(*code);
        } else {
            lines.push(("assumes", printable(&format!("{message} [{code}]"))));
        }
    }
    if !repeated.is_empty() {
        lines.push(("assumes", format!("{}, as above", repeated.join(", "))));
    }
    lines
}

/// Breaks a long formula before each `&&` that is outside all parentheses.
fn conjunct_lines(formula: &str) -> String {
    let formula = printable(&formula.replace('\n', " "));
    let mut text = String::new();
    for (position, part) in formula.split(" && ").enumerate() {
        if position > 0 {
            let outside = text.matches('(').count() == text.matches(')').count();
            text += if outside && formula.len() > MAX_FORMULA_LINE { "\n&& " } else { " && " };
        }
        text += part;
    }
    text
}

fn in_full<'a>(finding: &'a Finding, explained: &mut Explained<'a>) -> String {
    let level = match finding.verdict {
        Verdict::Impure => Level::ERROR,
        Verdict::Suspect => Level::WARNING,
        _ => Level::INFO,
    };
    let title = level.with_name(finding.label()).primary_title(printable(&headline(finding)));
    let mut group = Group::with_title(title.id(code(finding)));
    let (target, reason) = (&finding.span, finding.reason.as_ref());
    group = match reason.map(|reason| &reason.span).filter(|&blamed| blamed != target) {
        None => group.element(snippet(&[target])),
        Some(blamed) if blamed.source().text() == target.source().text() => {
            group.element(snippet(&[blamed, target]))
        }
        Some(blamed) => {
            let elsewhere = Origin::path(path_of(target)).line(target.line());
            group.element(snippet(&[blamed])).element(elsewhere.char_column(target.column()))
        }
    };
    let mut footer = Vec::new();
    if let Some(witness) = &finding.witness {
        footer.extend(witness_lines(finding.verdict, witness));
    }
    footer.extend(finding.severity().map(|it| ("severity", it.name().to_owned())));
    footer.extend(finding.proved_if.iter().map(|it| ("if", printable(&condition_line(it)))));
    footer.extend(evidence(finding, explained));
    footer.extend(reason.and_then(|it| it.help.as_ref()).map(|help| ("help", printable(help))));
    let messages = footer.into_iter().map(|(name, text)| Level::NOTE.with_name(name).message(text));
    render(group.elements(messages))
}

fn witness_lines(verdict: Verdict, witness: &Witness) -> Vec<(&'static str, String)> {
    let style = style(verdict);
    let steps = witness.a.iter().chain(&witness.b).map(|step| printable(step).chars().count());
    let width = steps.filter(|&width| width <= MAX_ALIGNED_STEP).max().unwrap_or(0);
    let mut lines = Vec::new();
    for (name, steps, outcome) in histories(witness) {
        let mut steps: Vec<String> = steps.iter().map(|step| printable(step)).collect();
        if let Some(last) = steps.last_mut().filter(|_| !outcome.is_empty()) {
            let outcome = printable(&outcome_phrase(verdict, outcome));
            *last = format!("{last:width$}   {style}{outcome}{style:#}");
        }
        lines.push((name, steps.join("\n")));
    }
    if !witness.choices.is_empty() {
        let choices: Vec<String> = witness.choices.iter().map(|it| printable(it)).collect();
        lines.push(("where", choices.join("\n")));
    }
    lines
}

/// Underlines the first span, and keeps the lines of the others, from the same source, in view.
fn snippet<'a>(spans: &[&'a Span]) -> Snippet<'a, Annotation<'a>> {
    let text = spans[0].source().text();
    let ranges: Vec<Range<usize>> = spans.iter().map(|span| first_line(span)).collect();
    let top = spans.iter().min_by_key(|span| span.bytes().start).unwrap_or(&spans[0]);
    let start = text[..top.bytes().start].rfind('\n').map_or(0, |newline| newline + 1);
    let start = top.source().span(start..start).bytes().start;
    let bottom = ranges.iter().map(|range| range.end).max().unwrap_or(start);
    let end = text[bottom..].find('\n').map_or(text.len(), |rest| bottom + rest + 1);
    let annotations = ranges.into_iter().enumerate().map(|(position, range)| {
        let kind = if position == 0 { AnnotationKind::Primary } else { AnnotationKind::Visible };
        kind.span(range.start - start..range.end - start)
    });
    let lines = Snippet::source(&text[start..end]).line_start(top.line());
    lines.path(path_of(spans[0])).annotations(annotations)
}

fn first_line(span: &Span) -> Range<usize> {
    let start = span.bytes().start;
    start..start + span.text().lines().next().map_or(0, |line| line.trim_end().len())
}

fn remark(level: Level, title: &str, reason: &Reason) -> String {
    let title = level.primary_title(printable(title)).id(reason.code);
    let help = reason.help.as_ref().map(|help| Level::HELP.message(printable(help)));
    render(title.element(snippet(&[&reason.span])).elements(help))
}

/// Why `explain`, `infer` or `run` could not go on.
pub fn stopped(what: &str, reason: &Reason) -> String {
    remark(Level::WARNING.with_name("stopped"), &format!("{what}: {}", reason.message), reason)
}

pub fn input_error(error: &InputError) -> String {
    let title = Level::ERROR.primary_title(printable(&error.message));
    render(match &error.span {
        Some(span) => title.element(snippet(&[span])),
        None => title.element(Origin::path(printable(&error.file.to_string_lossy()))),
    })
}

/// One line, since a project without its environment has many.
pub fn note_line(note: &Reason) -> String {
    let (path, line) = (path_of(&note.span), note.span.line());
    format!("{path}:{line}: {BOLD}note{BOLD:#}: {} [{}]\n", printable(&note.message), note.code)
}

pub fn fatal(message: &str) -> String {
    let lines: Vec<String> = message.lines().map(printable).collect();
    let style = style(Verdict::Impure);
    format!("{style}error{style:#}: {}\n", lines.join("\n"))
}

pub fn summary(scan: &Scan) -> String {
    let findings = &scan.findings;
    let conditional = findings.iter().filter(|finding| !finding.proved_if.is_empty()).count();
    let mut counts = Vec::new();
    for (verdict, count) in verdict_counts(findings).into_iter().filter(|&(_, count)| count > 0) {
        let conditional = if verdict == Verdict::Unknown { conditional } else { 0 };
        let shares = [(conditional, "pure-if"), (count - conditional, verdict.name())];
        let style = style(verdict);
        for (count, name) in shares.into_iter().filter(|&(count, _)| count > 0) {
            counts.push(format!("{style}{count} {name}{style:#}"));
        }
    }
    let targets = counted(findings.len() + scan.below_min_severity, "target");
    let files = counted(scan.files.len(), "file");
    let mut text = match counts.as_slice() {
        [] if scan.files.is_empty() => "Checked no file".to_owned(),
        [] if scan.below_min_severity > 0 => format!("Checked {targets} in {files}"),
        [] => format!("Found no target in {files}"),
        counts => format!("Checked {targets} in {files}: {}", counts.join(", ")),
    };
    let excused = findings.iter().filter(|it| it.accepted || it.baselined).count();
    if excused > 0 {
        text += &format!("; {excused} accepted or in the baseline");
    }
    let low = findings.iter().filter(|it| is_low(it)).count();
    if low > 0 {
        text += &format!("; {low} of low severity");
    }
    if scan.below_min_severity > 0 {
        text += &format!("; {} below the minimum severity", scan.below_min_severity);
    }
    if !scan.errors.is_empty() {
        text += &format!("; {}", counted(scan.errors.len(), "error"));
    }
    text += ".\n";
    let causes = unknown_causes(findings);
    if causes.iter().map(|(_, count)| count).sum::<usize>() > 1 {
        text += "Most unknowns come from:\n";
        text.extend(causes.iter().map(|(cause, n)| format!("{n:>6}  {}\n", printable(cause))));
    }
    text
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn path_of(span: &Span) -> String {
    printable(&span.source().path().to_string_lossy())
}

fn style(verdict: Verdict) -> Style {
    let colour = match verdict {
        Verdict::Pure | Verdict::PureGiven => AnsiColor::BrightGreen,
        Verdict::Impure => AnsiColor::BrightRed,
        Verdict::Suspect => AnsiColor::Yellow,
        Verdict::Unknown => AnsiColor::BrightBlue,
    };
    colour.on_default().bold()
}

fn render(group: Group) -> String {
    Renderer::styled().render(&[group]) + "\n"
}
