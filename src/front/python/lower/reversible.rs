//! Ways to make a key that lose nothing: the input can be read off the result.

use super::arguments::Args;
use super::term;
use super::values::Val;
use super::{Flow, Lowering};
use crate::front::python::summary::*;
use crate::front::python::syntax::Name;
use crate::ir::StmtKind;

/// Options of `json.dumps` that keep all that there is in a dict whose keys are known.
const JSON_OPTIONS: [Name; 4] = ["sort_keys", "separators", "indent", "ensure_ascii"];
const MAX_DEPTH: usize = 3;

impl Lowering<'_> {
    /// `None` unless the function is reversible on this argument.
    pub(super) fn reversible_call(&mut self, name: Name, args: &Args) -> Option<Flow> {
        let ([input], None, None) = (&args.positional[..], &args.rest, &args.more) else {
            return None;
        };
        let has_only = |options: &[Name]| args.keywords.iter().all(|it| options.contains(&it.0));
        match name {
            "tuple" if has_only(&[]) && self.is_builtin(input, "list") => {}
            "repr" | "ascii" if has_only(&[]) && self.is_spelled_out(input) => {}
            "str"
                if has_only(&[])
                    && self.is_builtin(input, "tuple")
                    && self.is_spelled_out(input) => {}
            "json.dumps"
                if has_only(&JSON_OPTIONS)
                    && self.keeps_punctuation(args)
                    && self.is_spelled_out(input) =>
            {
                // A pair of them is written as the character that it would stand for.
                self.concerns
                    .assume("argument-types", "strings that go into a key hold no surrogates");
            }
            _ if name.starts_with("hashlib.")
                && name != "hashlib.new"
                && has_only(&["usedforsecurity"])
                && self.all_are(input, |it| {
                    matches!(it, Object::Scalar("bytes") | Object::Plain(_))
                }) => {}
            _ => return None,
        }
        self.reversibly(&format!("{name}{}", args.form()), &args.all())
    }

    pub(super) fn reversible_method(
        &mut self,
        receiver: &Val,
        name: Name,
        given: &[Val],
    ) -> Option<Flow> {
        let is_utf8 = |it: &Val| matches!(it.as_str(), Some("utf-8" | "utf8" | "UTF-8"));
        match (name, given) {
            ("encode", [] | [_])
                if given.iter().all(is_utf8)
                    && self.all_are(receiver, |it| it.scalar_type() == Some("str")) => {}
            ("digest" | "hexdigest", [])
                if self.is_builtin(receiver, "_hashlib.HASH")
                    && !self.has_edited_parts(receiver) =>
            {
                self.concerns.assume("distinct-digests", "a cryptographic hash has no collisions");
            }
            _ => return None,
        }
        self.reversibly(name, &[receiver].into_iter().chain(given).collect::<Vec<_>>())
    }

    fn keeps_punctuation(&mut self, args: &Args) -> bool {
        let is_only = |val: &Val, mark: &str| val.as_str().is_some_and(|it| it.trim() == mark);
        args.keywords.iter().all(|(name, value)| match *name {
            "separators" => self.items(value).is_some_and(
                |(_, both)| matches!(&both[..], [a, b] if is_only(a, ",") && is_only(b, ":")),
            ),
            "indent" => self.all_are(value, |it| matches!(it, Object::INT | Object::NONE)),
            _ => true,
        })
    }

    /// All that the text of the value may leave out: the types of its containers, and the order of keys.
    fn shape(&mut self, val: &Val) -> String {
        let parts = match (self.named_items(val), self.items(val)) {
            (Some(entries), _) => entries,
            (_, Some((class, items))) => items.into_iter().map(|it| (class, it)).collect(),
            _ => {
                let is_container = |it: Ref| matches!(self.s[it], Object::Container(..));
                let inside = self.s.reach(&val.refs, is_container).into_iter();
                let containers = inside.filter(|&it| is_container(it));
                return containers.map(|it| format!("{}.", it.object().0)).collect();
            }
        };
        let parts = parts.iter().map(|(name, part)| format!("{name:?}{}", self.shape(part)));
        format!("({})", parts.collect::<String>())
    }

    /// Each place in the source has an inverse of its own for each shape of input.
    fn reversibly(&mut self, name: &str, operands: &[&Val]) -> Option<Flow> {
        let (At(body, op), work) = (self.now.at, self.work_here());
        let shape = if name.starts_with("json.") { self.shape(operands[0]) } else { String::new() };
        let inverse = format!(
            "source#{}.{}.{}{shape}",
            self.s[body].module.0,
            self.s[body].code.as_ref()?.scope,
            op.0
        );
        let effects = &work.effects;
        let is_plain = effects.reads.is_empty()
            && !effects.calls_function
            && !effects.is_unsteady
            && effects.volatile.is_none();
        (is_plain && !self.has_edited_parts(operands[0])).then_some(())?;
        let input = self.snapshot(operands[0]);
        Some(self.perform(name, operands, work).inspect(|result| {
            let recovered = term::opaque(&inverse, std::slice::from_ref(&result.term));
            self.emit(StmtKind::Assume(recovered.equals(&input)));
        }))
    }

    /// Whether its text shows all of the value.
    fn is_spelled_out(&mut self, val: &Val) -> bool {
        match (self.named_items(val), self.items(val)) {
            (Some(entries), _) => entries.iter().all(|it| self.is_spelled_out(&it.1)),
            (_, Some(("tuple" | "list", items))) => items.iter().all(|it| self.is_spelled_out(it)),
            _ => self.are_spelled_out(&val.refs, 0),
        }
    }

    fn are_spelled_out(&self, refs: &[Ref], depth: usize) -> bool {
        let s = self.s;
        let is_leaf = |it: &Ref| {
            matches!(s[*it].scalar_type(), Some("None" | "bool" | "int" | "str" | "bytes"))
        };
        let others: Vec<Ref> = refs.iter().copied().filter(|it| !is_leaf(it)).collect();
        let all_are = |class: Name| {
            others.iter().all(|&it| matches!(s[it], Object::Container(own, ..) if own == class))
        };
        let elements: Vec<Ref> = others
            .iter()
            .flat_map(|it| s.held(Place(it.object(), Field::Items)))
            .copied()
            .collect();
        others.is_empty()
            || depth < MAX_DEPTH
                && (all_are("tuple") || all_are("list"))
                && self.are_spelled_out(&elements, depth + 1)
    }
}
