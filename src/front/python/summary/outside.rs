//! Which of the library's operations change the outside.

use super::*;
use crate::front::python::code::{OpKind, Slot};
use crate::front::python::known;
use crate::front::python::syntax::Constant;

impl Summary {
    /// The operation uses this row of the table, or this name with no source.
    pub(super) fn may_change_outside(&self, at: At, row: Name) -> bool {
        let (Some(code), Some(op)) = (&self[at.0].code, self.op(at)) else { return false };
        let subjects = op.args.first().map_or(&[][..], |&it| &self[self.node_of(At(at.0, it))]);
        let is_subject = |it: &Ref| match self[*it] {
            Object::Resource(name)
            | Object::Known(name)
            | Object::Opaque(name, _)
            | Object::Foreign(name) => row.starts_with(name),
            Object::Scalar(class) => class.contains('.'),
            other => matches!(other, Object::Module(_) | Object::Plain(_)),
        };
        // Beside a lost value, the row is no more than a guess.
        subjects.iter().any(is_subject)
            && !subjects.contains(&self.common(Object::LOST))
            && (code.is_for_effect(at.1) || self.writes_file(at, row))
    }

    pub fn writes_file(&self, at: At, row: Name) -> bool {
        let (Some(code), Some(op)) = (&self[at.0].code, self.op(at)) else { return false };
        let (OpKind::Call(slots) | OpKind::Method(_, slots)) = &op.kind else { return false };
        let opens = match op.kind {
            OpKind::Method(name, _) => name == "open" && row.ends_with("open"),
            _ => {
                row.ends_with("open")
                    && self.operands(at).iter().any(|&it| self[it] == Object::Known(row))
            }
        };
        if !opens {
            return known::lookup(row).is_some_and(|it| it.changes_files);
        }
        let position = usize::from(row != "pathlib.Path.open");
        let is_mode = |(index, slot): (usize, &Slot)| {
            matches!(slot, Slot::Keyword("mode") | Slot::Star | Slot::DoubleStar)
                || *slot == Slot::Position && index == position
        };
        slots.iter().enumerate().position(is_mode).is_some_and(|index| {
            match &code[code.origin(op.args[index + 1])].kind {
                OpKind::Constant(Constant::Str(mode)) => mode.contains(['w', 'a', 'x', '+']),
                _ => true,
            }
        })
    }
}
