//! Formatting, and when a formatted string determines the values in it.

use super::protocols::TEXT;
use super::shape::{Kind, Tag};
use super::state::Val;
use super::{Flow, Lowering};
use crate::front::python::term::{self, Carrier};
use crate::ir::{Expr, StmtKind};

impl Lowering<'_> {
    /// `template.format(*values)`.
    pub fn format(&mut self, template: &str, values: Vec<Val>) -> Flow {
        if uses_locale(template) {
            let doubt = self.reads_outside(&self.excerpt(), "the locale");
            return self.unknown_result(doubt, &values.iter().collect::<Vec<_>>());
        }
        let mut plain = template.to_owned();
        for field in ["{:d}", "{!s}", "{!r}"] {
            plain = plain.replace(field, "{}");
        }
        let is_quoted = template.contains("{!r}");
        let pieces: Vec<&str> = plain.split("{}").collect();
        let is_simple = pieces.len() == values.len() + 1
            && !pieces.iter().any(|piece| piece.contains(['{', '}']));
        let is_safe =
            !template.contains("{:d}") || values.iter().all(|val| val.shape.all(Kind::is_integer));
        self.fill(template, (is_simple && is_safe).then_some((&pieces, is_quoted)), values)
    }

    pub fn percent_format(&mut self, template: &Val, argument: &Val) -> Flow {
        let values = match argument.shape.only() {
            Some(Kind::Compound(Tag::Tuple, _)) => Some(self.parts(argument)),
            Some(Kind::Int | Kind::Str | Kind::Bool) => Some(vec![argument.clone()]),
            _ => None,
        };
        let (Some(text), Some(values)) = (template.as_str(), values) else {
            return self.pure("mod", &[template, argument], &TEXT, Kind::Str.into());
        };
        let plain = text.replace("%d", "%s").replace("%r", "%s");
        let pieces: Vec<&str> = plain.split("%s").collect();
        let is_simple =
            pieces.len() == values.len() + 1 && !pieces.iter().any(|piece| piece.contains('%'));
        let mut specifiers = text.split('%').skip(1).zip(&values);
        let is_safe =
            specifiers.all(|(specifier, val)| !specifier.starts_with('d') || val.is(&Kind::Int));
        self.fill(
            &format!("%{text}"),
            (is_simple && is_safe).then_some((&pieces, text.contains("%r"))),
            values,
        )
    }

    /// `simple` has the text around the values and whether any is quoted, if each is shown whole.
    fn fill(&mut self, template: &str, simple: Option<(&[&str], bool)>, values: Vec<Val>) -> Flow {
        let name = format!("format {template:?}");
        let are_scalar =
            values.iter().all(|val| val.shape.all(|kind| kind.is_scalar() && !kind.is_named()));
        let Some((pieces, is_quoted)) = simple.filter(|_| are_scalar) else {
            let shown =
                values.iter().map(|val| self.shown(val, template)).collect::<Option<Vec<_>>>()?;
            return self.pure(&name, &shown.iter().collect::<Vec<_>>(), &TEXT, Kind::Str.into());
        };
        let constants: Option<Vec<&str>> =
            values.iter().map(|val| val.as_str().filter(|_| !is_quoted)).collect();
        if let Some(constants) = constants {
            let parts = pieces.iter().zip(constants.into_iter().chain([""]));
            return Some(Val::string(
                &parts.flat_map(|(piece, value)| [*piece, value]).collect::<String>(),
            ));
        }
        let args: Vec<Expr> = values.iter().map(|val| val.term.clone()).collect();
        let result = self.compute(&name, &args, Kind::Str.into());
        if is_reversible(pieces, &values) {
            let recovers = |(index, val): (usize, &Val)| {
                let carrier = val.shape.carrier();
                let text = [Carrier::Str.unwrap(&result.term)];
                term::apply(&format!("{name}.value{index}"), &text, carrier.ty())
                    .equals(&carrier.unwrap(&val.term))
            };
            self.emit(StmtKind::Assume(Expr::all(values.iter().enumerate().map(recovers))));
        }
        Some(result)
    }

    /// The text of an instance whose class has just one way to show it, or else the value itself.
    fn shown(&mut self, val: &Val, template: &str) -> Flow {
        let class = val.shape.only().and_then(|kind| self.world.class_of(kind));
        let is_plain = |class| !self.defines(class, "__format__") && !template.contains(['.', '[']);
        let methods = class
            .filter(|&class| is_plain(class))
            .map(|class| ["__str__", "__repr__"].map(|m| self.defines(class, m)));
        match methods {
            Some([true, _]) if !template.contains("!r") && !template.contains("%r") => {
                self.operate(val, "__str__", Vec::new())
            }
            Some([false, true]) => self.operate(val, "__repr__", Vec::new()),
            _ => Some(val.clone()),
        }
    }
}

/// `{:n}` for numbers, and the names of days and months for dates.
fn uses_locale(template: &str) -> bool {
    let fields = template.split('{').skip(1).filter_map(|rest| rest.split_once('}'));
    fields.filter_map(|(field, _)| field.split_once(':')).any(|(_, specification)| {
        let mut codes = specification.split('%').skip(1);
        specification.ends_with('n')
            || codes.any(|code| code.starts_with(['a', 'A', 'b', 'B', 'c', 'p', 'x', 'X']))
    })
}

/// Numbers can be read off both ends up to text that starts no number, which leaves room for one string.
fn is_reversible(pieces: &[&str], values: &[Val]) -> bool {
    let is_closed =
        |val: &Val| val.shape.all(|kind| matches!(kind, Kind::Int | Kind::Bool | Kind::None));
    let separates = |edge: Option<char>, allows_minus: bool| {
        edge.is_some_and(|c| !c.is_ascii_digit() && (allows_minus || c != '-'))
    };
    let open =
        values.iter().position(|val| !is_closed(val)).unwrap_or(values.len().saturating_sub(1));
    values.iter().enumerate().all(|(index, val)| match index.cmp(&open) {
        std::cmp::Ordering::Less => {
            is_closed(val) && separates(pieces[index + 1].chars().next(), true)
        }
        std::cmp::Ordering::Equal => is_closed(val) || val.is(&Kind::Str),
        std::cmp::Ordering::Greater => {
            is_closed(val) && separates(pieces[index].chars().next_back(), false)
        }
    })
}
