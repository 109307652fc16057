//! The code that attrs or pydantic may be told to run for a field, which their models do not have.

use super::*;
use crate::front::python::code::{OpKind, Slot};
use crate::front::python::syntax::{self, Expr, ExprKind, Name, StmtKind};

impl Summary {
    pub fn has_field_hook(&self, field: DataField) -> bool {
        ["converter", "validator", "eq", "on_setattr"].iter().any(|it| self.has_option(field, it))
            || self.has_hidden_options(field)
            || self.library_base(field.owner).is_some() && self.has_call_in_annotation(field)
    }

    /// Whether a library declares the field with options that its own line does not spell out.
    fn has_hidden_options(&self, field: DataField) -> bool {
        let body = self[field.owner].definer;
        let (Some(code), Some(default)) = (&self[body].code, field.default) else { return false };
        let op = &code[code.origin(default)];
        let call = match &op.kind {
            OpKind::Method(name, slots) => Some((name, slots)),
            OpKind::Call(slots) if let OpKind::LoadGlobal(name) = &code[op.args[0]].kind => {
                Some((name, slots))
            }
            _ => None,
        };
        let is_spelled = call.is_some_and(|(name, slots)| {
            matches!(*name, "field" | "Factory" | "Field" | "PrivateAttr")
                && !slots.contains(&Slot::DoubleStar)
        });
        let is_librarys = |it: &Ref| matches!(self[*it], Object::Wrapper(Wrapper::FieldOptions, made) if self.is_library_model(self[made.0].module));
        !is_spelled && self[self.node_of(At(body, default))].iter().any(is_librarys)
    }

    /// The aliases that the class's module defines count as part of the annotation.
    fn has_call_in_annotation(&self, field: DataField) -> bool {
        let owner = &self[field.owner];
        let scopes = &self.source(owner.module).tree.scopes;
        let annotated = owner.scope.iter().flat_map(|&it| &scopes[it].annotated);
        let mut pending: Vec<&Expr> =
            annotated.filter(|it| it.0 == field.name).map(|it| &it.1).collect();
        let mut seen: Vec<Name> = Vec::new();
        while let Some(annotation) = pending.pop() {
            for part in annotation.nodes() {
                match &part.kind {
                    ExprKind::Call(callee, _) if callee.last_name() != Some("Field") => {
                        return true;
                    }
                    &ExprKind::Name(name) if !seen.contains(&name) => {
                        seen.push(name);
                        pending.extend(aliases(&scopes[0].body, name));
                    }
                    _ => {}
                }
            }
        }
        false
    }
}

fn aliases(module: &[syntax::Stmt], name: Name) -> impl Iterator<Item = &Expr> {
    syntax::walk(module).filter_map(move |stmt| match &stmt.kind {
        StmtKind::Assign(targets, value)
            if targets.iter().any(|it| it.last_name() == Some(name))
                && matches!(
                    value.kind,
                    ExprKind::Subscript(..) | ExprKind::Binary(..) | ExprKind::Name(_)
                ) =>
        {
            Some(value)
        }
        _ => None,
    })
}
