//! The unit as clang prints it, for text that is not in the tree and that a macro may hide in the source.
//! A declaration at file scope starts in the first column there.

use std::cell::OnceCell;
use std::sync::Arc;

use super::omitted::is_separator;
use crate::front::c::build::Invocation;
use crate::verdict::InputError;

/// Most units never need it, so clang runs at the first question.
pub struct Expanded<'a> {
    invocation: &'a Invocation,
    text: OnceCell<Result<String, InputError>>,
}

impl<'a> Expanded<'a> {
    pub fn new(invocation: &'a Invocation) -> Expanded<'a> {
        Expanded { invocation, text: OnceCell::new() }
    }

    /// Fails if a question went unanswered because clang did.
    pub fn finish(self) -> Result<(), InputError> {
        self.text.into_inner().transpose().map(drop)
    }

    /// The head of a function's definition, and of any other that has its name in it.
    pub fn head(&self, function: &str) -> String {
        self.text().lines().filter(|line| is_head(line, function)).collect()
    }

    /// The text of all assembly in a function, without its operands.
    pub fn assembly(&self, function: &str) -> String {
        let (mut found, mut is_inside) = (String::new(), false);
        for line in self.text().lines() {
            is_inside = is_head(line, function) || is_inside && line != "}";
            if is_inside
                && line.trim_start().starts_with("asm ")
                && let Some(text) = line.replace("\\\"", " ").split('"').nth(1)
            {
                found.extend([text, " "]);
            }
        }
        found
    }

    /// The symbol that a weak reference stands for.
    pub fn referent(&self, name: &str) -> Option<Arc<str>> {
        self.text().lines().filter(|line| line.contains("weakref")).find_map(|line| {
            let mut unquoted = line.split('"').step_by(2).flat_map(|it| it.split(is_separator));
            let (_, rest) = line.split_once("alias(\"")?;
            unquoted.any(|word| word == name).then(|| rest.split('"').next().map(Arc::from))?
        })
    }

    fn text(&self) -> &str {
        let print = || self.invocation.expanded().map(|text| with_joined_heads(&text));
        self.text.get_or_init(print).as_deref().unwrap_or_default()
    }
}

/// Puts the head of each function on one line. In the old style, its parameters follow on others.
fn with_joined_heads(text: &str) -> String {
    let (mut joined, mut is_open) = (String::new(), false);
    for line in text.lines() {
        is_open |= !line.starts_with([' ', '}']) && line.ends_with(')');
        is_open &= !line.ends_with('{');
        joined.extend([line, if is_open { "" } else { "\n" }]);
    }
    joined
}

fn is_head(line: &str, function: &str) -> bool {
    !line.starts_with(' ')
        && line.ends_with('{')
        && line.split(is_separator).any(|word| word == function)
}
