//! Reads `obspure:` comments, in which the user vouches for what cannot be read.

use std::sync::Arc;

use crate::source::{Source, Span};
use crate::verdict::{ConditionKind, InputError};

const MARKER: &str = "obspure:";
const KINDS: [(&str, ConditionKind); 3] = [
    ("deterministic", ConditionKind::Deterministic),
    ("unchanged", ConditionKind::Unchanged),
    ("not-written", ConditionKind::NotWritten),
];

/// That a condition holds.
pub struct Declaration {
    pub kind: ConditionKind,
    /// A name. A final `*` stands for any text.
    pattern: String,
    pub span: Span,
}

impl Declaration {
    pub fn covers(&self, kind: ConditionKind, name: &str) -> bool {
        self.kind == kind
            && self.pattern.strip_suffix('*').map_or(self.pattern == name, |s| name.starts_with(s))
    }
}

/// `declared` gives each function and variable at the file's top level, with its place.
pub fn read(
    source: &Arc<Source>,
    declared: impl FnOnce() -> Vec<(String, Span)>,
) -> Result<Vec<Declaration>, InputError> {
    if !source.text().contains(MARKER) {
        return Ok(Vec::new());
    }
    let (declared, mut found) = (declared(), Vec::new());
    for comment in comments(source) {
        let body = comment.text()[2..].trim_end_matches("*/").trim_start_matches(['*', '/', '!']);
        let Some(text) = body.trim_start().strip_prefix(MARKER) else { continue };
        for directive in text.split(" --").next().unwrap_or(text).split(';') {
            let mut words =
                directive.split([' ', '\t', '\r', '\n', ',']).filter(|it| !it.is_empty());
            let Some(word) = words.next() else { continue };
            let Some(&(_, kind)) = KINDS.iter().find(|(name, _)| *name == word) else {
                let message = format!(
                    "`{word}` is no declaration; write `deterministic`, `unchanged` or `not-written`"
                );
                return Err(InputError::at(&comment, message));
            };
            let mut names: Vec<String> = words.map(str::to_owned).collect();
            if names.is_empty() {
                names.extend(subject(&comment, &declared));
            }
            if names.is_empty() {
                let message =
                    format!("`{word}` needs a name, or a declaration on its line or the next");
                return Err(InputError::at(&comment, message));
            }
            let declare = |pattern| Declaration { kind, pattern, span: comment.clone() };
            found.extend(names.into_iter().map(declare));
        }
    }
    Ok(found)
}

/// The declaration that ends on the comment's line, or else starts on that line or the next.
fn subject(comment: &Span, declared: &[(String, Span)]) -> Option<String> {
    let last_line = |span: &Span| span.line() + span.text().matches('\n').count();
    let beside =
        |(_, span): &&(String, Span)| [span.line(), last_line(span)].contains(&comment.line());
    let below = || declared.iter().find(|(_, span)| span.line() == last_line(comment) + 1);
    declared.iter().rfind(beside).or_else(below).map(|(name, _)| name.clone())
}

fn comments(source: &Arc<Source>) -> Vec<Span> {
    let (text, mut found, mut at) = (source.text().as_bytes(), Vec::new(), 0);
    let end_of = |from: usize, closer: &[u8]| {
        let position = text[from..].windows(closer.len()).position(|part| part == closer);
        position.map_or(text.len(), |position| from + position)
    };
    while at < text.len() {
        let end = match &text[at..] {
            [b'/', b'/', ..] => end_of(at, b"\n"),
            [b'/', b'*', ..] => end_of(at + 2, b"*/") + 2,
            [quote @ (b'"' | b'\''), ..] => {
                at += 1;
                while text.get(at).is_some_and(|byte| byte != quote && *byte != b'\n') {
                    at += 1 + usize::from(text[at] == b'\\');
                }
                at += 1;
                continue;
            }
            _ => {
                at += 1;
                continue;
            }
        };
        found.push(source.span(at..end));
        at = end;
    }
    found
}
