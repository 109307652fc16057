//! Turns clang's byte offsets into spans.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::front::c::build::Invocation;
use crate::input;
use crate::source::{Source, Span};
use crate::verdict::InputError;

/// A unit's own file and its headers, by the names that clang gives them.
pub struct Files {
    main_name: String,
    main: Arc<Source>,
    headers: FxHashMap<String, Option<Arc<Source>>>,
}

impl Files {
    pub fn new(invocation: &Invocation) -> Result<Files, InputError> {
        let main_name = invocation.argument().to_string_lossy().into_owned();
        Ok(Files { main_name, main: input::read(&invocation.path)?, headers: FxHashMap::default() })
    }

    pub fn is_main(&self, name: &str) -> bool {
        name == self.main_name
    }

    /// Stands for a place that is in no file.
    pub fn start(&self) -> Span {
        self.main.span(0..0)
    }

    /// With `in_macro`, the last token names a macro, and the span takes in its arguments.
    pub fn span(&mut self, name: &str, start: usize, end: usize, in_macro: bool) -> Option<Span> {
        let source = self.get(name)?;
        let arguments = if in_macro { bracketed(source.text().get(end..)?) } else { 0 };
        Some(source.span(start..end + arguments))
    }

    /// The place of a diagnostic, whose column counts bytes from 1.
    pub fn position(&mut self, name: &str, line: usize, column: usize) -> Option<Span> {
        let source = self.get(name)?;
        let before = source.text().split_inclusive('\n').take(line.checked_sub(1)?);
        let start = before.map(str::len).sum::<usize>() + column.checked_sub(1)?;
        Some(source.span(start..start + 1))
    }

    pub fn get(&mut self, name: &str) -> Option<&Arc<Source>> {
        if self.is_main(name) {
            return Some(&self.main);
        }
        if !self.headers.contains_key(name) {
            self.headers.insert(name.to_owned(), input::read(Path::new(name)).ok());
        }
        self.headers[name].as_ref()
    }
}

/// The length of the parenthesised text at the start of `text`, or 0.
fn bracketed(text: &str) -> usize {
    let mut depth = 0;
    let closes = |byte: u8| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    };
    if text.starts_with('(') { text.bytes().position(closes).map_or(0, |last| last + 1) } else { 0 }
}
