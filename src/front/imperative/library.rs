//! Lowers a whole module, with what the command line says in its place.

use std::sync::atomic::Ordering;

use super::lowering::{Context, Lowering};
use super::parser::Parser;
use super::scope::Scope;
use super::statements::lower_body;
use super::syntax::{Dialect, Form, GlobalDeclaration, Module, Operator, Role, Term};
use super::{Fallible, Overrides, smtlib};
use crate::ir::{Conjunct, Expr, Global, Program, Setting, Type, Var};
use crate::source::Span;
use crate::verdict::InputError;

const MAX_UNIQUE_CONSTANTS: usize = 500;

pub fn lower(module: &Module, dialect: Dialect, overrides: &Overrides) -> Fallible<Program> {
    let mut scope = Scope::new(module, dialect)?;
    for declared in &module.globals {
        global(&mut scope, declared, overrides)?;
    }
    for function in &module.functions {
        let args = scope.locals(&function.parameters)?.iter().map(Var::expr).collect();
        Lowering::new(&scope, Context::Constant).apply(function, &function.name, args)?;
    }
    scope.program.axioms = axioms(&scope)?;
    for id in scope.program.procedure_ids() {
        scope.program.procedures[id.0].body = lower_body(&scope, id)?;
    }
    for term in invariants(module, dialect, overrides)? {
        for conjunct in conjuncts(&term) {
            let formula = Lowering::new(&scope, Context::Invariant).typed(conjunct, &Type::Bool)?;
            scope.program.invariant.push(Conjunct { formula, span: conjunct.span.clone() });
        }
    }
    Ok(scope.program)
}

fn global<'a>(
    scope: &mut Scope<'a>,
    declared: &'a GlobalDeclaration,
    overrides: &Overrides,
) -> Fallible<()> {
    let (name, role) = (&declared.binding.name, declared.role);
    let var = Var::global(&name.text, scope.ty(&declared.binding)?);
    let mut term = declared.initial.clone();
    for given in overrides.initial.iter().filter(|given| given.name == name.text) {
        given.used.store(true, Ordering::Relaxed);
        term = Some(formula(&given.value, scope.dialect)?);
    }
    let initial = term.map(|term| initial_value(scope, &term, var.ty())).transpose()?;
    if let (Role::Constant, Some(value)) = (role, &initial) {
        return scope.declare_global(name, role, value.clone());
    }
    scope.declare_global(name, role, var.expr())?;
    if initial.is_none() && !matches!(role, Role::Constant | Role::UniqueConstant) {
        scope.program.assumed_valid.push(var.clone());
    }
    let setting =
        (role == Role::Setting).then(|| Setting { name: name.text.clone(), per_object: false });
    scope.program.globals.push(Global { var, span: name.span.clone(), initial, setting });
    Ok(())
}

fn initial_value(scope: &Scope, term: &Term, ty: &Type) -> Fallible<Expr> {
    let value = Lowering::new(scope, Context::Constant).filling(term, ty)?;
    match super::history::evaluate(&value) {
        Some(_) => Ok(value),
        None => Err(InputError::at(&term.span, "an initial value must be a known constant")),
    }
}

fn axioms(scope: &Scope) -> Fallible<Vec<Expr>> {
    let lower = |axiom| Lowering::new(scope, Context::Constant).typed(axiom, &Type::Bool);
    let mut axioms = scope.module.axioms.iter().map(lower).collect::<Fallible<Vec<_>>>()?;
    let mut earlier: Vec<&Expr> = Vec::new();
    for unique in scope.module.globals.iter().filter(|global| global.role == Role::UniqueConstant) {
        let name = &unique.binding.name;
        if earlier.len() == MAX_UNIQUE_CONSTANTS {
            return Err(
                name.error(&format!("passes the limit of {MAX_UNIQUE_CONSTANTS} unique constants"))
            );
        }
        let value = &scope.globals[name.text.as_str()].value;
        let rivals = earlier.iter().filter(|other| other.ty() == value.ty());
        axioms.extend(rivals.map(|other| other.equals(value).not()));
        earlier.push(value);
    }
    Ok(axioms)
}

fn invariants(module: &Module, dialect: Dialect, overrides: &Overrides) -> Fallible<Vec<Term>> {
    let mut terms = Vec::new();
    let mut texts = &overrides.invariants;
    if texts.is_empty() && !overrides.ignore_invariants {
        terms.clone_from(&module.invariants);
        texts = &module.invariant_comments;
    }
    for text in texts {
        if text.source().path().extension().is_some_and(|extension| extension == "smt2") {
            terms.extend(smtlib::parse(text)?);
            continue;
        }
        let mut parser = Parser::new(text, dialect, true)?;
        loop {
            parser.accept("invariant");
            terms.push(parser.expression()?);
            let separated = parser.accept(";");
            if parser.at_end() {
                break;
            } else if !separated {
                return Err(parser.expected("an operator or the end of the invariant"));
            }
        }
    }
    Ok(terms)
}

fn formula(text: &Span, dialect: Dialect) -> Fallible<Term> {
    let mut parser = Parser::new(text, dialect, true)?;
    let term = parser.expression()?;
    if parser.at_end() { Ok(term) } else { Err(parser.expected("the end of the value")) }
}

fn conjuncts(term: &Term) -> Vec<&Term> {
    match term.form {
        Form::Binary(Operator::And) => term.operands.iter().flat_map(conjuncts).collect(),
        _ => vec![term],
    }
}
