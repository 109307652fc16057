//! Workflow commands, which GitHub Actions shows as annotations on the changed lines.

use std::path::Path;

use super::{blamed, code, from_working_folder, is_low, level, paragraph, printable};
use crate::source::Span;
use crate::verdict::{Finding, InputError};

pub fn render<'a>(findings: impl Iterator<Item = &'a Finding>, errors: &[InputError]) -> String {
    let mut text = String::new();
    for finding in findings.filter(|finding| !finding.accepted && !finding.baselined) {
        if finding.verdict.is_proof() {
            continue;
        }
        let level = level(finding, ["error", "warning", "notice"]);
        let mildness = if is_low(finding) { ", low severity" } else { "" };
        let title = format!("obspure: {} ({}){mildness}", finding.verdict.name(), code(finding));
        let span = blamed(finding);
        text += &command(level, span.source().path(), Some(span), &title, &paragraph(finding));
    }
    for InputError { file, span, message } in errors {
        text += &command("error", file, span.as_ref(), "obspure", &printable(message));
    }
    text
}

fn command(level: &str, file: &Path, span: Option<&Span>, title: &str, message: &str) -> String {
    let file = escape_property(&from_working_folder(file).to_string_lossy());
    let position = span.map(|span| format!(",line={},col={}", span.line(), span.column()));
    let (position, title) = (position.unwrap_or_default(), escape_property(title));
    format!("::{level} file={file}{position},title={title}::{}\n", escape_data(message))
}

fn escape_data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn escape_property(text: &str) -> String {
    escape_data(text).replace(':', "%3A").replace(',', "%2C")
}
