//! A cursor over tokens, with the grammar of names and types.

use super::Fallible;
use super::lexer::{Kind, Token, tokenize};
use super::syntax::{Dialect, Name, TypeName, too_deep};
use crate::input::MAX_NESTING;
use crate::source::Span;
use crate::verdict::InputError;

pub const MAX_INDEXES: usize = 32;

const KEYWORDS: [&str; 12] = [
    "if", "then", "else", "while", "break", "return", "true", "false", "int", "bool", "forall",
    "exists",
];

pub struct Parser<'a> {
    pub dialect: Dialect,
    /// Reading an invariant, where the paper's notation is accepted too.
    pub formula: bool,
    pub comments: Vec<Span>,
    input: &'a Span,
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(input: &'a Span, dialect: Dialect, formula: bool) -> Fallible<Parser<'a>> {
        let lexed = tokenize(input, dialect, formula)?;
        let comments = lexed.comments.into_iter().map(|bytes| input.source().span(bytes)).collect();
        let tokens = lexed.tokens;
        Ok(Parser { dialect, formula, comments, input, tokens, position: 0, depth: 0 })
    }

    pub fn ahead(&self, distance: usize) -> &Token<'a> {
        &self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    /// The text of the next token; empty at the end.
    pub fn peek(&self) -> &'a str {
        self.ahead(0).text
    }

    pub fn at_end(&self) -> bool {
        self.ahead(0).kind == Kind::End
    }

    /// The span of the next token.
    pub fn here(&self) -> Span {
        self.input.source().span(self.ahead(0).bytes.clone())
    }

    /// From `start` to the last token that was taken.
    pub fn since(&self, start: &Span) -> Span {
        let end = self.tokens[self.position.saturating_sub(1)].bytes.end;
        self.input.source().span(start.bytes().start..end)
    }

    pub fn advance(&mut self) {
        self.position = (self.position + 1).min(self.tokens.len() - 1);
    }

    pub fn accept(&mut self, text: &str) -> bool {
        let found = self.peek() == text;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Fallible<()> {
        if self.accept(text) {
            return Ok(());
        }
        let mut error = self.expected(&format!("`{text}`"));
        if text == ";" {
            // It belongs after the last token, which is often a line above the next.
            let end = self.since(self.input).bytes().end;
            error.span = Some(self.input.source().span(end..end));
        }
        Err(error)
    }

    pub fn expected(&self, what: &str) -> InputError {
        if self.at_end() {
            return self.error(format!("expected {what}, found the end of the input"));
        }
        self.error(format!("expected {what}, found `{}`", self.here().text()))
    }

    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError::at(&self.here(), message)
    }

    /// `constructs` is a plural, such as "datatypes".
    pub fn unsupported(&self, constructs: &str) -> InputError {
        self.error(format!("{constructs} are not supported"))
    }

    /// Every recursion of the grammar passes through here.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        if self.depth == MAX_NESTING {
            return Err(too_deep(&self.here()));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// One or more, with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Fallible<T>) -> Fallible<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A Boogie map may have no indexes. It then stands for its one cell.
    pub fn indexes<T>(&mut self, item: impl FnMut(&mut Self) -> Fallible<T>) -> Fallible<Vec<T>> {
        let is_empty = self.dialect == Dialect::Boogie && ["]", ":="].contains(&self.peek());
        if is_empty { Ok(Vec::new()) } else { self.list(item) }
    }

    /// A list, perhaps empty, in parentheses.
    pub fn parenthesized<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        self.expect("(")?;
        let items = if self.peek() == ")" { Vec::new() } else { self.list(item)? };
        self.expect(")")?;
        Ok(items)
    }

    pub fn at_name(&self) -> bool {
        self.ahead(0).kind == Kind::Word && !KEYWORDS.contains(&self.peek())
    }

    pub fn name(&mut self) -> Fallible<Name> {
        if !self.at_name() {
            return Err(self.expected("a name"));
        }
        let name =
            Name { text: self.peek().trim_start_matches('\\').to_owned(), span: self.here() };
        self.advance();
        Ok(name)
    }

    /// `int`, `bool`, `[K, L]V` or a declared name.
    pub fn type_name(&mut self) -> Fallible<TypeName> {
        let word = self.peek();
        let has_width =
            |prefix| word.strip_prefix(prefix).is_some_and(|n| n.parse::<u32>().is_ok());
        if self.accept("int") {
            Ok(TypeName::Int)
        } else if self.accept("bool") {
            Ok(TypeName::Bool)
        } else if self.accept("(") {
            let inner = self.nested(Self::type_name)?;
            self.expect(")").map(|()| inner)
        } else if self.accept("[") {
            let keys = self.indexes(|parser| parser.nested(Self::type_name))?;
            self.check_rank(keys.len())?;
            self.expect("]")?;
            Ok(TypeName::map(keys, self.nested(Self::type_name)?))
        } else if word == "<" {
            Err(self.unsupported("polymorphic types"))
        } else if word == "real" {
            Err(self.unsupported("real numbers"))
        } else if has_width("bv") {
            Err(self.unsupported("bit-vectors"))
        } else if word.strip_prefix("float").is_some_and(|size| {
            size.split_once('e')
                .is_some_and(|(a, b)| a.parse::<u32>().is_ok() && b.parse::<u32>().is_ok())
        }) {
            Err(self.unsupported("floating-point numbers"))
        } else if self.at_name() {
            self.name().map(TypeName::Declared)
        } else {
            Err(self.expected("a type"))
        }
    }

    pub fn check_rank(&self, indexes: usize) -> Fallible<()> {
        if indexes > MAX_INDEXES {
            return Err(self.error(format!("a map may have at most {MAX_INDEXES} indexes")));
        }
        Ok(())
    }
}
