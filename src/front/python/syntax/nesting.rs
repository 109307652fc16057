//! Spots absurd nesting before the parser, which would take gigabytes to get through it.

use ruff_python_ast::token::TokenKind;
use ruff_python_parser::Mode;
use ruff_python_parser::lexer::lex;

use crate::input::MAX_NESTING;

/// A level takes a few tokens, and the exact limit is applied after parsing.
const MAX_OPEN_TOKENS: usize = 10 * MAX_NESTING;

/// Counts the tokens of the unfinished item at each level of brackets.
pub fn is_far_too_deep(text: &str) -> bool {
    if text.len() <= MAX_OPEN_TOKENS {
        return false;
    }
    let mut lexer = lex(text, Mode::Module);
    let (mut open, mut item_starts) = (0, Vec::new());
    while open <= MAX_OPEN_TOKENS {
        match lexer.next_token() {
            TokenKind::EndOfFile => return false,
            TokenKind::Lpar | TokenKind::Lsqb | TokenKind::Lbrace => {
                open += 1;
                item_starts.push(open);
            }
            TokenKind::Rpar | TokenKind::Rsqb | TokenKind::Rbrace => {
                open = item_starts.pop().unwrap_or(0);
            }
            TokenKind::Comma | TokenKind::Newline => {
                open = item_starts.last().copied().unwrap_or(0);
            }
            TokenKind::String | TokenKind::Comment | TokenKind::NonLogicalNewline => {}
            _ => open += 1,
        }
    }
    true
}
