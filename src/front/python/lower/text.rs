//! Formatting, and when a formatted string determines the values in it.

use super::term::{self, Carrier};
use super::values::Val;
use super::{Flow, Lowering};
use crate::front::python::summary::Object;
use crate::ir::{Expr, StmtKind, Type};

/// So many letters at the start of a formatted string are known.
const MAX_PREFIX: usize = 24;

impl Lowering<'_> {
    /// `template.format(*values)`.
    pub(super) fn format(&mut self, template: &str, values: &[Val]) -> Flow {
        let simple = self.simple_format(template, values);
        simple.or_else(|| {
            self.opaque(&format!("format {template:?}"), &values.iter().collect::<Vec<_>>())
        })
    }

    /// `"prefix:" + text`, or the other way round.
    pub(super) fn affix(&mut self, left: &Val, right: &Val) -> Option<Val> {
        let (pieces, value) = match (left.as_str(), right.as_str()) {
            (Some(prefix), _) => ([prefix, ""], right),
            (_, Some(suffix)) => (["", suffix], left),
            _ => return None,
        };
        self.fill_in(&format!("add {pieces:?}"), &pieces, false, std::slice::from_ref(value))
    }

    /// `None` unless each value is a scalar that is shown whole.
    pub(super) fn simple_format(&mut self, template: &str, values: &[Val]) -> Option<Val> {
        let plain = ["{:d}", "{!s}", "{!r}"]
            .iter()
            .fold(template.to_owned(), |text, field| text.replace(field, "{}"));
        let pieces: Vec<&str> = plain.split("{}").collect();
        let is_simple = pieces.len() == values.len() + 1
            && !pieces.iter().any(|piece| piece.contains(['{', '}']))
            && (!template.contains("{:d}")
                || values.iter().all(|val| self.all_are(val, |it| it == Object::INT)));
        let name = format!("format {template:?}");
        is_simple.then(|| self.fill_in(&name, &pieces, template.contains("{!r}"), values))?
    }

    /// `None` unless each value is a scalar that is shown whole.
    pub(super) fn percent_format(&mut self, template: &Val, argument: &Val) -> Option<Val> {
        let text = template.as_str()?;
        let values = match self.items(argument) {
            Some(("tuple", items)) => items,
            _ => vec![argument.clone()],
        };
        let plain = text.replace("%d", "%s").replace("%r", "%s");
        let pieces: Vec<&str> = plain.split("%s").collect();
        let mut specifiers = text.split('%').skip(1).zip(&values);
        let is_simple = pieces.len() == values.len() + 1
            && !pieces.iter().any(|piece| piece.contains('%'))
            && specifiers.all(|(specifier, val)| {
                !specifier.starts_with('d') || self.all_are(val, |it| it == Object::INT)
            });
        is_simple.then(|| {
            self.fill_in(&format!("format %{text:?}"), &pieces, text.contains("%r"), &values)
        })?
    }

    /// `pieces` is the text around the values.
    fn fill_in(
        &mut self,
        name: &str,
        pieces: &[&str],
        is_quoted: bool,
        values: &[Val],
    ) -> Option<Val> {
        let is_closed = |val: &Val| {
            self.all_are(val, |it| matches!(it, Object::INT | Object::BOOL | Object::NONE))
        };
        let is_text = |val: &Val| self.carrier(&val.refs) == Carrier::Str;
        values
            .iter()
            .all(|val| {
                self.all_are(val, |it| {
                    matches!(it.scalar_type(), Some("int" | "bool" | "None" | "str"))
                })
            })
            .then_some(())?;
        let kinds: Vec<(bool, bool)> =
            values.iter().map(|val| (is_closed(val), is_text(val))).collect();
        if let Some(constants) = values
            .iter()
            .map(|val| val.as_str().filter(|_| !is_quoted))
            .collect::<Option<Vec<&str>>>()
        {
            let parts = pieces.iter().zip(constants.into_iter().chain([""]));
            return Some(
                self.string(&parts.flat_map(|(piece, value)| [*piece, value]).collect::<String>()),
            );
        }
        let args: Vec<Expr> = values.iter().map(|val| val.term.clone()).collect();
        let text = term::apply(name, &args, Carrier::Str.ty());
        // Keys that start differently are different.
        let starts_so = |(index, letter): (usize, char)| {
            term::apply(&format!("letter{index}"), std::slice::from_ref(&text), Type::Int)
                .equals(&Expr::int(u32::from(letter)))
        };
        if self.plan.roots.len() > 2 && !pieces[0].is_empty() {
            self.emit(StmtKind::Assume(Expr::all(
                pieces[0].chars().take(MAX_PREFIX).enumerate().map(starts_so),
            )));
        }
        let others = self.learnt.constant_keys.iter().filter(|it| !it.starts_with(pieces[0]));
        let is_other =
            Expr::any(others.map(|it| text.equals(&Carrier::Str.unwrap(&term::string(it)))));
        if !is_other.is_false() {
            self.emit(StmtKind::Assume(is_other.not()));
        }
        if is_reversible(pieces, &kinds) {
            let recovers = |(index, val): (usize, &Val)| {
                let carrier = self.carrier(&val.refs);
                term::apply(
                    &format!("{name}.value{index}"),
                    std::slice::from_ref(&text),
                    carrier.ty(),
                )
                .equals(&carrier.unwrap(&val.term))
            };
            self.emit(StmtKind::Assume(Expr::all(values.iter().enumerate().map(recovers))));
        }
        Some(self.common(Carrier::Str.wrap(text), Object::STR))
    }
}

/// Numbers can be read off both ends up to text that starts no number, which leaves room for one
/// string. Each value comes with whether it is a number, `None` or a truth, and whether it is a string.
fn is_reversible(pieces: &[&str], values: &[(bool, bool)]) -> bool {
    let separates = |edge: Option<char>, allows_minus: bool| {
        edge.is_some_and(|c| !c.is_ascii_digit() && (allows_minus || c != '-'))
    };
    let open = values
        .iter()
        .position(|(is_closed, _)| !is_closed)
        .unwrap_or(values.len().saturating_sub(1));
    values.iter().enumerate().all(|(index, &(is_closed, is_text))| match index.cmp(&open) {
        std::cmp::Ordering::Less => is_closed && separates(pieces[index + 1].chars().next(), true),
        std::cmp::Ordering::Equal => is_closed || is_text,
        std::cmp::Ordering::Greater => {
            is_closed && separates(pieces[index].chars().next_back(), false)
        }
    })
}
