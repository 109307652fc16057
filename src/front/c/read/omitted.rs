//! Code that runs, though clang's tree leaves it out: the lengths of variable arrays, the calls that
//! `cleanup` adds, and assembly. It is not modelled, and mentions all that it may name.

use super::Reader;
use super::dump::{Node, Spelling};
use crate::front::c::syntax::{Expression, ExpressionKind as E, Function, Static};
use crate::front::c::types::{CType, Kind};
use crate::source::Span;

impl Reader<'_> {
    /// For a declaration, a cast or `sizeof`. Its type is printed with macros expanded.
    pub(super) fn note_array_lengths(&mut self, ty: &Spelling, span: &Span) {
        // `typeof` evaluates its operand only if that has a length that varies.
        let plain = ty.desugared_qual_type.as_ref().unwrap_or(&ty.qual_type);
        let may_vary = plain.contains("typeof") || !are_numbers(&evaluated(plain, false));
        self.note_effects(&evaluated(&ty.qual_type, may_vary), span);
    }

    /// The tree gives an array parameter the type of a pointer, without its first length.
    pub(super) fn note_parameters(&mut self, function: &Node) {
        let mut doubtful = None;
        for parameter in function.inner.iter().filter(|child| child.kind == "ParmVarDecl") {
            let span = self.span(parameter);
            self.note_array_lengths(&parameter.ty, &span);
            if parameter.ty.qual_type.contains('*') && may_have_length(parameter, &span) {
                doubtful.get_or_insert(span);
            }
        }
        if let Some(span) = doubtful {
            let head = self.expanded.head(&function.name);
            if head.is_empty() {
                self.obstruct("an array length that cannot be read", &span);
                let names: Vec<&str> = self.linkage.keys().map(|name| &**name).collect();
                self.body.omitted.extend(self.named_in(&names.join(" "), &span));
            }
            self.note_effects(&evaluated(&head, true), &span);
        }
    }

    /// For a statement of assembly. It is taken to name what any in its function does.
    pub(super) fn named_in_assembly(&self, span: &Span) -> Vec<Expression> {
        let text = self.expanded.assembly(&self.body.name);
        self.named_in(&without_escapes(&text), span)
    }

    /// The tree does not say which function it is, so it may be any that takes one pointer.
    pub(super) fn note_cleanup(&mut self, span: &Span) {
        self.obstruct("the `cleanup` attribute", span);
        let functions: Vec<_> =
            self.pointer_takers.iter().map(|name| self.function_named(name, span)).collect();
        self.body.omitted.extend(functions);
    }

    /// Assembly at the top level may export or use whatever it names.
    pub(super) fn note_assembly(&mut self, node: &Node, functions: &mut [Function]) {
        let text: String = node.inner.iter().map(Node::value_text).collect();
        for word in without_escapes(&text).split(is_separator) {
            if let Some(function) = functions.iter_mut().find(|it| it.name() == word) {
                function.is_kept = true;
            }
            if let Some(variable) = self.statics.get_mut(word).filter(|it| !it.ty.constant) {
                variable.treat_as_volatile("is named by assembly");
            }
        }
    }

    /// The variables and functions whose names are words of `text`.
    fn named_in(&self, text: &str, span: &Span) -> Vec<Expression> {
        let mut found = Vec::new();
        for word in text.split(is_separator) {
            let is_named = |variable: &&Static| {
                let owner = variable.symbol.name.split_once("::").map(|(function, _)| function);
                variable.name() == word && owner.is_none_or(|it| it == self.body.name)
            };
            let named = self.statics.values().filter(is_named);
            found.extend(named.map(|variable| Expression {
                kind: E::Static(variable.symbol.clone()),
                ty: variable.ty.clone(),
                span: span.clone(),
            }));
            if self.linkage.contains_key(word) && !self.statics.contains_key(word) {
                found.push(self.function_named(word, span));
            }
        }
        found
    }

    /// `code` is as clang prints it, so nothing stands between a callee and its arguments.
    fn note_effects(&mut self, code: &str, span: &Span) {
        let assigns = ["++", "--", "=", "{"].iter().any(|effect| code.contains(effect));
        if assigns || code.match_indices('(').any(|(open, _)| self.ends_in_callee(&code[..open])) {
            self.obstruct("an array length with side effects", span);
            self.body.omitted.extend(self.named_in(code, span));
            for (index, local) in self.body.locals.iter().enumerate() {
                if !local.name.is_empty() && code.split(is_separator).any(|it| it == local.name) {
                    let (kind, ty) = (E::Local(index), local.ty.clone());
                    self.body.omitted.push(Expression { kind, ty, span: span.clone() });
                }
            }
        }
    }

    fn ends_in_callee(&mut self, code: &str) -> bool {
        if let Some(rest) = code.strip_suffix(')') {
            let inside = rest.rsplit('(').next().unwrap_or_default();
            let spelling = Spelling { qual_type: inside.to_owned(), desugared_qual_type: None };
            let is_cast = !inside.contains(')')
                && !self.is_declared(inside)
                && !matches!(self.types.resolve(&spelling).kind(), Kind::Unknown(_));
            return !is_cast;
        }
        match code.rsplit(is_separator).next().unwrap_or_default() {
            "" => code.ends_with(']'),
            "sizeof" | "typeof" | "_Alignof" | "__alignof" => false,
            "strlen" => !self.linkage.get("strlen").is_some_and(|it| it.is_standard),
            _ => true,
        }
    }

    /// Whether a word names a function or a variable, and so ends no cast.
    fn is_declared(&self, word: &str) -> bool {
        self.linkage.contains_key(word)
            || self.statics.values().any(|variable| variable.name() == word)
            || self.body.locals.iter().any(|local| !word.is_empty() && local.name == word)
    }

    fn function_named(&self, name: &str, span: &Span) -> Expression {
        let ty = CType::new(Kind::Function(CType::void()));
        Expression { kind: E::Function(self.symbol(name)), ty, span: span.clone() }
    }
}

/// False if the source shows that a parameter is a pointer, or an array whose length is a number.
fn may_have_length(parameter: &Node, span: &Span) -> bool {
    let (name, bytes) = (&parameter.loc, span.bytes());
    let around = name.offset.filter(|_| !name.in_macro).and_then(|offset| {
        let start = offset.checked_sub(bytes.start)?;
        span.text().get(..start).zip(span.text().get(start + name.tok_len..))
    });
    let Some((before, after)) = around else { return true };
    if after.starts_with('[') {
        return !after.split_once(']').is_some_and(|(length, _)| are_numbers(length));
    }
    let mut words = before.split_whitespace().rev();
    let last = words.find(|word| !["const", "restrict"].contains(word)).unwrap_or_default();
    let is_pointer = ["*", "*const", "*restrict"].iter().any(|star| last.ends_with(star));
    !(is_pointer && (after.is_empty() || after.starts_with(')')))
}

fn are_numbers(lengths: &str) -> bool {
    lengths.chars().all(|character| character.is_ascii_digit() || "[] ".contains(character))
}

/// The array lengths in a type, and if wanted the operands of `typeof`. Each keeps its brackets and
/// ends in a space. Literals are left out.
fn evaluated(ty: &str, with_typeof: bool) -> String {
    let (mut code, mut depth, mut characters) = (String::new(), 0, ty.char_indices());
    while let Some((position, character)) = characters.next() {
        let follows_typeof = || with_typeof && ty[..position].trim_end().ends_with("typeof");
        match character {
            '[' => depth += 1,
            '(' if depth > 0 || follows_typeof() => depth += 1,
            _ if depth == 0 => continue,
            ']' | ')' => depth -= 1,
            '"' | '\'' => {
                while let Some((_, quoted)) = characters.next().filter(|it| it.1 != character) {
                    if quoted == '\\' {
                        characters.next();
                    }
                }
            }
            _ => {}
        }
        code.push(character);
        code.extend((depth == 0).then_some(' '));
    }
    code
}

fn without_escapes(assembly: &str) -> String {
    assembly.replace("\\n", " ").replace("\\t", " ")
}

pub(super) fn is_separator(character: char) -> bool {
    !character.is_alphanumeric() && character != '_'
}
