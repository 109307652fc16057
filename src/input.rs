//! The one place that reads and decodes source files.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::front::python;
use crate::source::Source;
use crate::verdict::InputError;

pub const MAX_FILE_BYTES: u64 = 16 << 20;
/// How deep expressions, statements and types may nest.
pub const MAX_NESTING: usize = 5000;

/// Reads a file by the rules of the language that its extension names. Any other extension is
/// read as C, where each byte keeps its offset, so that clang's positions hold.
pub fn read(path: &Path) -> Result<Arc<Source>, InputError> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("py" | "pyi") => python::decode(path, &read_bytes(path)?),
        Some("op" | "bpl") => read_text(path),
        _ => Ok(Source::new(path, decode_c(path, &read_bytes(path)?)?)),
    }
}

/// Reads UTF-8 or UTF-16. Bytes that do not decode become U+FFFD, which is harmless in a comment.
pub fn read_text(path: &Path) -> Result<Arc<Source>, InputError> {
    let bytes = read_bytes(path)?;
    let (text, ..) = utf_16(&bytes).unwrap_or(UTF_8).decode(&bytes);
    Ok(Source::new(path, text.replace("\r\n", "\n").replace('\r', "\n")))
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let refuse = |message| InputError::in_file(path, message);
    let unreadable = |error| refuse(format!("cannot read this file: {error}"));
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(refuse("this is not a regular file".to_owned()));
    }
    if metadata.len() > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(refuse(format!("this file is larger than the limit of {limit} MiB")));
    }
    fs::read(path).map_err(unreadable)
}

fn utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, _, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn decode_c(path: &Path, bytes: &[u8]) -> Result<String, InputError> {
    if utf_16(bytes).is_some() {
        return Err(InputError::in_file(path, "clang cannot read UTF-16; save this file as UTF-8"));
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    let lines: Vec<String> = text.split("\r\n").map(|line| line.replace('\r', "\n")).collect();
    Ok(lines.join("\r\n"))
}
