//! Turns the bytes of a Python file into text, by CPython's rules (PEP 263).

use std::path::Path;
use std::sync::Arc;

use encoding_rs::{DecoderResult, Encoding};

use crate::source::Source;
use crate::verdict::InputError;

/// The text has no byte order mark, and every line ends in `\n` alone.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<Arc<Source>, InputError> {
    let refuse = |message: &str| InputError::in_file(path, message);
    if [&b"\xff\xfe"[..], b"\xfe\xff", b"\0\0\xfe\xff"].iter().any(|mark| bytes.starts_with(mark)) {
        return Err(refuse("Python cannot read UTF-16 or UTF-32 source; save the file as UTF-8"));
    }
    let unmarked = bytes.strip_prefix(b"\xef\xbb\xbf");
    let bytes = with_plain_newlines(unmarked.unwrap_or(bytes));
    let refuse_at = |offset: usize, message: String| {
        let start = String::from_utf8_lossy(&bytes[..offset]).len();
        let source = Source::new(path, String::from_utf8_lossy(&bytes));
        InputError::at(&source.span(start..start + 1), message)
    };
    if let Some(offset) = bytes.iter().position(|&byte| byte == 0) {
        let message = "Python source cannot hold a null byte; is this file binary, or UTF-16?";
        return Err(refuse_at(offset, message.to_owned()));
    }

    let declared = declared_encoding(&bytes);
    let (name_offset, name) = declared.unwrap_or((0, "UTF-8"));
    let Some(codec) = Codec::named(name) else {
        let message =
            format!("obspure does not know the encoding `{name}`; save the file as UTF-8");
        return Err(refuse_at(name_offset, message));
    };
    if unmarked.is_some() && codec != Codec::Table(encoding_rs::UTF_8) {
        let message = format!("the file starts with UTF-8's byte order mark but declares `{name}`");
        return Err(refuse_at(name_offset, message));
    }
    let text = codec.decode(&bytes).map_err(|offset| {
        let advice = match declared {
            Some(_) => "correct the `coding:` line",
            None => "save the file as UTF-8, or name its encoding in a `# coding:` line",
        };
        refuse_at(offset, format!("the byte 0x{:02x} is not valid {name}; {advice}", bytes[offset]))
    })?;
    Ok(Source::new(path, text))
}

fn with_plain_newlines(bytes: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(bytes.len());
    for (index, piece) in bytes.split(|&byte| byte == b'\r').enumerate() {
        if index > 0 && !piece.starts_with(b"\n") {
            plain.push(b'\n');
        }
        plain.extend_from_slice(piece);
    }
    plain
}

/// The name in a `coding:` comment, and its offset. Line 2 counts only if line 1 holds no code.
fn declared_encoding(bytes: &[u8]) -> Option<(usize, &str)> {
    let mut line_start = 0;
    for line in bytes.split_inclusive(|&byte| byte == b'\n').take(2) {
        if line.trim_ascii_start().first().is_some_and(|&first| first != b'#') {
            return None;
        }
        for start in 0..line.len() {
            let Some([b':' | b'=', rest @ ..]) = line[start..].strip_prefix(b"coding") else {
                continue;
            };
            let rest = rest.trim_ascii_start();
            let in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
            let name = &rest[..rest.iter().take_while(in_name).count()];
            if !name.is_empty() {
                return Some((line_start + line.len() - rest.len(), str::from_utf8(name).ok()?));
            }
        }
        line_start += line.len();
    }
    None
}

/// `encoding_rs` follows the web, where both ASCII and Latin-1 mean Windows-1252.
#[derive(PartialEq)]
enum Codec {
    Ascii,
    Latin1,
    Table(&'static Encoding),
}

impl Codec {
    fn named(name: &str) -> Option<Codec> {
        let name = name.to_ascii_lowercase().replace('_', "-");
        // Editors append the newline convention, as in `utf-8-unix`.
        let is = |family: &str| {
            name.strip_prefix(family).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
        };
        let label = match name.as_str() {
            "ascii" | "us-ascii" | "646" => return Some(Codec::Ascii),
            "latin" | "latin1" | "l1" | "iso8859-1" | "cp819" => return Some(Codec::Latin1),
            _ if is("latin-1") || is("iso-8859-1") || is("iso-latin-1") => {
                return Some(Codec::Latin1);
            }
            _ if is("utf-8") => "utf-8",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "latin9" => "iso-8859-15",
            "mac-roman" => "macintosh",
            other => other,
        };
        let encoding = Encoding::for_label_no_replacement(label.as_bytes())?;
        encoding.is_ascii_compatible().then_some(Codec::Table(encoding))
    }

    /// The error is the offset of the first bad byte.
    fn decode(&self, bytes: &[u8]) -> Result<String, usize> {
        match self {
            Codec::Ascii if !bytes.is_ascii() => Err(Encoding::ascii_valid_up_to(bytes)),
            Codec::Ascii | Codec::Latin1 => Ok(encoding_rs::mem::decode_latin1(bytes).into_owned()),
            Codec::Table(encoding) => {
                let mut decoder = encoding.new_decoder_without_bom_handling();
                let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
                let mut text = String::with_capacity(room.unwrap_or_default());
                match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
                    (DecoderResult::InputEmpty, _) => Ok(text),
                    (DecoderResult::Malformed(bad, after), read) => {
                        Err(read - usize::from(bad) - usize::from(after))
                    }
                    (DecoderResult::OutputFull, _) => Err(0),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(bytes: &[u8]) -> String {
        decode(Path::new("m.py"), bytes).unwrap().text().to_owned()
    }

    fn error(bytes: &[u8]) -> String {
        let error = decode(Path::new("m.py"), bytes).err().unwrap();
        let place = error.span.map(|span| format!("{}:{} ", span.line(), span.column()));
        place.unwrap_or_default() + &error.message
    }

    #[test]
    fn marks_and_newlines_leave_no_trace() {
        assert_eq!(text(b"\xef\xbb\xbfa\r\nb\rc\r\r\nd"), "a\nb\nc\n\nd");
    }

    #[test]
    fn a_coding_line_is_obeyed() {
        assert!(
            text(b"#!/bin/python\n# -*- coding: Latin_1 -*-\n'\xe9\x80'").ends_with("'é\u{80}'")
        );
        assert!(text(b"# vim: fileencoding=cp1252\n'\x80'").ends_with("'€'"));
        assert!(text(b"# coding: euc_jp\n'\xa4\xa2'").ends_with("'あ'"));
    }

    #[test]
    fn a_coding_line_after_code_is_only_a_comment() {
        assert!(error(b"x = 1\n# coding: latin-1\ny = '\xe9'").starts_with("3:6 the byte 0xe9"));
    }

    #[test]
    fn forbidden_forms_are_named() {
        assert!(error(b"\xff\xfex\0").contains("UTF-16"));
        assert!(error(b"x\ny\0").starts_with("2:2 Python source cannot hold a null byte"));
        assert!(error(b"# coding: klingon\n").starts_with("1:11 obspure does not know"));
        assert!(error(b"\xef\xbb\xbf# coding: latin-1\n").contains("byte order mark"));
        assert!(error(b"# coding: ascii\n'\xc3\xa9'").starts_with("2:2 the byte 0xc3"));
    }
}
