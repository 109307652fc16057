//! Splits core or Boogie text into tokens.

use std::ops::Range;

use unicode_ident::{is_xid_continue, is_xid_start};

use super::Fallible;
use super::syntax::Dialect;
use crate::source::Span;
use crate::verdict::InputError;

/// A sign comes before any that it starts with.
const SIGNS: [&str; 30] = [
    "<==>", "==>", "<==", ":=", "::", "==", "!=", "<=", ">=", "&&", "||", "(", ")", "[", "]", "{",
    "}", ",", ";", ":", ".", "=", "<", ">", "!", "+", "-", "*", "/", "%",
];

const SYMBOLS: [(char, &str); 14] = [
    ('∧', "&&"),
    ('∨', "||"),
    ('¬', "!"),
    ('⇒', "==>"),
    ('⟹', "==>"),
    ('⇔', "<==>"),
    ('≠', "!="),
    ('≤', "<="),
    ('≥', ">="),
    ('−', "-"),
    ('•', "::"),
    ('×', "*"),
    ('∀', "forall"),
    ('∃', "exists"),
];

/// As an invariant may be copied from LaTeX.
const COMMANDS: [(&str, &str); 17] = [
    ("forall", "forall"),
    ("exists", "exists"),
    ("wedge", "&&"),
    ("land", "&&"),
    ("vee", "||"),
    ("lor", "||"),
    ("neg", "!"),
    ("lnot", "!"),
    ("implies", "==>"),
    ("Rightarrow", "==>"),
    ("iff", "<==>"),
    ("neq", "!="),
    ("ne", "!="),
    ("leq", "<="),
    ("le", "<="),
    ("geq", ">="),
    ("ge", ">="),
];

/// Boogie's signs that nothing here reads.
const UNSUPPORTED: [(&str, &str); 4] = [
    ("|{", "code expressions"),
    ("**", "real numbers"),
    ("++", "bit-vectors"),
    ("<:", "partial orders"),
];

/// A listing copied from the paper's source may end with this line.
const LISTING_END: &str = "\\end{lstlisting}";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Quoted,
    Sign,
    End,
}

pub struct Token<'a> {
    pub kind: Kind,
    /// A mathematical symbol has its ASCII spelling here.
    pub text: &'a str,
    pub bytes: Range<usize>,
}

pub struct Tokens<'a> {
    /// The last is `Kind::End`.
    pub tokens: Vec<Token<'a>>,
    /// Without their delimiters.
    pub comments: Vec<Range<usize>>,
}

/// In a `formula`, a dot ends the variables of a quantifier, though Boogie allows one in a name.
pub fn tokenize(input: &Span, dialect: Dialect, formula: bool) -> Fallible<Tokens<'_>> {
    let Range { start: mut at, end } = input.bytes();
    let text = &input.source().text()[..end];
    let (mut tokens, mut comments) = (Vec::<Token>::new(), Vec::new());
    let mut in_binder = false;
    loop {
        let rest = text[at..].trim_start();
        at = end - rest.len();
        let error = |length: usize, message: &str| {
            InputError::at(&input.source().span(at..at + length), message)
        };
        let at_listing_end = rest.strip_prefix(LISTING_END).is_some_and(|s| s.trim().is_empty());
        let Some(first) = rest.chars().next().filter(|_| !at_listing_end) else { break };
        let extent = |continues: &dyn Fn(char) -> bool| {
            let tail = &rest[first.len_utf8()..];
            first.len_utf8() + tail.find(|c| !continues(c)).unwrap_or(tail.len())
        };
        let is_extra = |c: char| match dialect {
            Dialect::Core => c == '_',
            Dialect::Boogie => "_'~#$^?`".contains(c) || (c == '.' && !in_binder),
        };
        let (kind, length, spelling) = if rest.starts_with("//") {
            let length = extent(&|c| c != '\n');
            comments.push(at + 2..at + length);
            at += length;
            continue;
        } else if rest.starts_with("/*") {
            let length = block_comment_length(rest, dialect)
                .ok_or_else(|| error(2, "this comment is never closed"))?;
            comments.push(at + 2..at + length - 2);
            at += length;
            continue;
        } else if first.is_ascii_digit() {
            (Kind::Number, extent(&|c| c.is_ascii_alphanumeric() || c == '.'), None)
        } else if is_xid_start(first) || is_extra(first) {
            (Kind::Word, extent(&|c| is_xid_continue(c) || is_extra(c)), None)
        } else if first == '"' {
            let length =
                string_length(rest).ok_or_else(|| error(1, "this string is never closed"))?;
            (Kind::Quoted, length, None)
        } else if first == '\\'
            && formula
            && let length = extent(&|c| c.is_ascii_alphabetic())
            && let Some((_, ascii)) = COMMANDS.iter().find(|(name, _)| *name == &rest[1..length])
        {
            (Kind::Sign, length, Some(*ascii))
        } else if dialect == Dialect::Boogie
            && rest
                .strip_prefix('\\')
                .is_some_and(|name| name.starts_with(|c| is_xid_start(c) || is_extra(c)))
        {
            // The backslash stays in the token, which keeps it from being a keyword.
            (Kind::Word, extent(&|c| is_xid_continue(c) || is_extra(c)), None)
        } else if dialect == Dialect::Boogie
            && let Some((sign, what)) = UNSUPPORTED.iter().find(|(sign, _)| rest.starts_with(sign))
        {
            return Err(error(sign.len(), &format!("{what} are not supported")));
        } else if let Some(sign) = SIGNS.iter().find(|sign| rest.starts_with(**sign)) {
            (Kind::Sign, sign.len(), None)
        } else if let Some((_, ascii)) = SYMBOLS.iter().find(|(symbol, _)| *symbol == first) {
            (Kind::Sign, first.len_utf8(), Some(*ascii))
        } else if first == char::REPLACEMENT_CHARACTER {
            return Err(error(1, "this is neither UTF-8 nor UTF-16; save the file as UTF-8"));
        } else {
            return Err(error(1, &format!("unexpected character `{}`", first.escape_debug())));
        };
        let text = spelling.unwrap_or(&rest[..length]);
        match text {
            "forall" | "exists" => in_binder = formula,
            "." | "::" => in_binder = false,
            _ => {}
        }
        tokens.push(Token { kind, text, bytes: at..at + length });
        at += length;
    }
    let last = tokens.last().map_or(input.bytes().start, |token| token.bytes.end);
    tokens.push(Token { kind: Kind::End, text: "", bytes: last..last });
    Ok(Tokens { tokens, comments })
}

/// Boogie's comments nest.
fn block_comment_length(text: &str, dialect: Dialect) -> Option<usize> {
    let (mut open, mut at) = (1, 2);
    while open > 0 {
        match text.as_bytes().get(at..at + 2)? {
            b"*/" => (open, at) = (open - 1, at + 2),
            b"/*" if dialect == Dialect::Boogie => (open, at) = (open + 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}

/// Only a quote can be escaped, so a string may end in a backslash if its line has no later quote.
fn string_length(text: &str) -> Option<usize> {
    let line = text.lines().next()?;
    let mut quotes = line.match_indices('"').skip(1).map(|(at, _)| at);
    let end = quotes.clone().find(|&at| !line[..at].ends_with('\\')).or_else(|| quotes.next())?;
    Some(end + 1)
}
