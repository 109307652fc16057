//! The types that the source leaves out. A guess here is checked later like a written type.

use rustc_hash::FxHashSet;

use super::result_of;
use crate::front::imperative::syntax::{
    Action, Binding, Form, Module, Operator, Statement, Term, TypeName,
};

/// The variables and procedures whose values, or cells, are known to be Boolean.
#[derive(Default)]
struct Booleans<'a> {
    variables: FxHashSet<&'a str>,
    procedures: FxHashSet<&'a str>,
}

pub fn type_of_constant(term: Option<&Term>) -> TypeName {
    type_name(term.is_some_and(|term| Booleans::default().include(term)))
}

/// A procedure with no written type returns a value if some `return` has one.
pub fn infer_results(module: &mut Module, untyped: &[usize]) {
    let mut known = Booleans::default();
    let typed = module.procedures.iter().filter(|typed| typed.results.iter().any(is_boolean));
    known.procedures.extend(typed.map(|procedure| procedure.name.text.as_str()));
    let mut results = vec![None; untyped.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (result, &index) in results.iter_mut().zip(untyped) {
            let procedure = &module.procedures[index];
            let globals = module.globals.iter().map(|global| &global.binding);
            known.variables.clear();
            globals.chain(&procedure.parameters).for_each(|binding| known.declare(binding));
            *result = known.returned(procedure.body.as_deref().unwrap_or_default());
            changed |= *result == Some(true) && known.procedures.insert(&procedure.name.text);
        }
    }
    for (result, &index) in results.into_iter().zip(untyped) {
        let procedure = &mut module.procedures[index];
        procedure.results.extend(result.map(|truth| result_of(&procedure.name, type_name(truth))));
    }
}

impl<'a> Booleans<'a> {
    fn declare(&mut self, binding: &'a Binding) {
        if is_boolean(binding) {
            self.variables.insert(&binding.name.text);
        } else {
            self.variables.remove(binding.name.text.as_str());
        }
    }

    /// Whether `body` returns a Boolean; `None` if it returns no value.
    fn returned(&mut self, body: &'a [Statement]) -> Option<bool> {
        let mut found = None;
        for statement in body {
            match &statement.action {
                Action::Assign(pairs) => {
                    for (place, value) in pairs {
                        if self.include(value) {
                            self.variables.insert(&place.variable.text);
                        }
                    }
                }
                Action::Declare(binding, _) => self.declare(binding),
                Action::If { then, otherwise, .. } => {
                    found = found.max(self.returned(then)).max(self.returned(otherwise));
                }
                Action::While { body, .. } => found = found.max(self.returned(body)),
                Action::Return(Some(value)) => found = found.max(Some(self.include(value))),
                _ => {}
            }
        }
        found
    }

    fn include(&self, term: &Term) -> bool {
        use Operator::{Add, Divide, Multiply, Remainder, Subtract};
        match &term.form {
            Form::Truth(_) | Form::Not => true,
            Form::Binary(op) => !matches!(op, Add | Subtract | Multiply | Divide | Remainder),
            Form::Variable(name) => self.variables.contains(name.text.as_str()),
            Form::Call(name) => self.procedures.contains(name.text.as_str()),
            Form::Cell | Form::Update | Form::Filled => self.include(&term.operands[0]),
            Form::Conditional => term.operands[1..].iter().any(|arm| self.include(arm)),
            _ => false,
        }
    }
}

fn is_boolean(binding: &Binding) -> bool {
    let mut ty = &binding.ty;
    while let TypeName::Map(_, cell) = ty {
        ty = cell;
    }
    matches!(ty, TypeName::Bool)
}

fn type_name(boolean: bool) -> TypeName {
    if boolean { TypeName::Bool } else { TypeName::Int }
}
