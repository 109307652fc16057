//! Code that runs, though clang's tree leaves it out: the lengths of variable arrays, the calls that
//! `cleanup` adds, and assembly. It is not modelled, and mentions all that it may name.

use super::Reader;
use super::dump::Node;
use crate::front::c::syntax::{Expression, ExpressionKind as E, Function, Static};
use crate::front::c::types::{CType, Kind};
use crate::source::Span;

impl Reader<'_> {
    /// For a declaration or a cast. Its type is printed with macros expanded.
    pub(super) fn note_array_lengths(&mut self, node: &Node, span: &Span) {
        self.note_lengths(&node.ty.qual_type, span, |_, name| name != "sizeof");
    }

    /// A parameter's type is printed as a pointer, so only the source has its first length.
    pub(super) fn note_parameter(&mut self, node: &Node) {
        let span = self.span(node);
        self.note_array_lengths(node, &span);
        self.note_lengths(span.text(), &span, |this, name| this.linkage.contains_key(name));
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
        for word in text.replace("\\n", " ").replace("\\t", " ").split(is_separator) {
            if let Some(function) = functions.iter_mut().find(|it| it.name() == word) {
                function.is_kept = true;
            }
            if let Some(variable) = self.statics.get_mut(word) {
                variable.ty.volatile |= !variable.ty.constant;
            }
        }
    }

    /// The variables and functions whose names are words of `text`.
    pub(super) fn named_in(&self, text: &str, span: &Span) -> Vec<Expression> {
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

    fn note_lengths(&mut self, ty: &str, span: &Span, is_function: fn(&Self, &str) -> bool) {
        let lengths = in_brackets(ty);
        let assigns = ["++", "--", "="].iter().any(|effect| lengths.contains(effect));
        let calls = lengths.match_indices('(').any(|(open, _)| {
            let before = &lengths[..open];
            let name = before.rsplit(is_separator).next().unwrap_or_default();
            let bracketed = before.trim_end_matches(')').rsplit(is_separator).next();
            before.ends_with(']')
                || before.ends_with(')')
                    && (before.contains("(*") || bracketed.is_some_and(|it| self.is_declared(it)))
                || !["", "strlen"].contains(&name) && is_function(self, name)
        });
        if assigns || calls {
            self.obstruct("an array length with side effects", span);
            self.body.omitted.extend(self.named_in(&lengths, span));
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

/// Each length keeps its opening bracket, which parts it from the one before.
fn in_brackets(ty: &str) -> String {
    let mut depth = 0;
    let is_inside = |character: &char| {
        depth += i32::from(*character == '[') - i32::from(*character == ']');
        depth > 0
    };
    ty.chars().filter(is_inside).collect()
}

fn is_separator(character: char) -> bool {
    !character.is_alphanumeric() && character != '_'
}
