//! Lowers a whole module, with what the command line says in its place.

use std::sync::atomic::Ordering;

use super::lowering::{Context, Lowering};
use super::parser::Parser;
use super::scope::Scope;
use super::statements::lower_body;
use super::syntax::{Dialect, Form, GlobalDeclaration, Module, Operator, Role, Term};
use super::{Fallible, Overrides, smtlib};
use crate::ir::{Conjunct, Equation, Expr, Global, Program, Setting, Type, Var};
use crate::source::Span;
use crate::verdict::{InputError, Reason};

const MAX_UNIQUE_CONSTANTS: usize = 500;

/// With a note for each `invariant:` comment that is no formula.
pub fn lower(
    module: &Module,
    dialect: Dialect,
    overrides: &Overrides,
) -> Fallible<(Program, Vec<Reason>)> {
    let mut scope = Scope::new(module, dialect)?;
    for declared in &module.globals {
        global(&mut scope, declared, overrides)?;
    }
    for function in &module.functions {
        let (parameters, symbol) = (scope.locals(&function.parameters)?, scope.symbol(function)?);
        let Some(body) = &function.body else { continue };
        let args = parameters.iter().map(Var::expr).collect();
        let body = Lowering::new(&scope, Context::Constant).expand(
            function,
            body,
            &function.name,
            args,
        )?;
        if scope.recursive.contains(function.name.text.as_str()) {
            scope.program.equations.push(Equation { function: symbol, parameters, body });
        }
    }
    scope.program.axioms = axioms(&scope)?;
    for id in scope.program.procedure_ids() {
        scope.program.procedures[id.0].body = lower_body(&scope, id)?;
    }
    let mut notes = Vec::new();
    for term in invariants(&scope, overrides, &mut notes)? {
        for conjunct in conjuncts(&term) {
            let formula = Lowering::new(&scope, Context::Invariant).typed(conjunct, &Type::Bool)?;
            scope.program.invariant.push(Conjunct { formula, span: conjunct.span.clone() });
        }
    }
    Ok((scope.program, notes))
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

fn invariants(
    scope: &Scope,
    overrides: &Overrides,
    notes: &mut Vec<Reason>,
) -> Fallible<Vec<Term>> {
    let mut terms = Vec::new();
    for text in &overrides.invariants {
        let is_smtlib =
            text.source().path().extension().is_some_and(|extension| extension == "smt2");
        terms.extend(if is_smtlib { smtlib::parse(text)? } else { formulas(text, scope.dialect)? });
    }
    if !overrides.invariants.is_empty() || overrides.ignore_invariants {
        return Ok(terms);
    }
    terms.clone_from(&scope.module.invariants);
    for comment in &scope.module.invariant_comments {
        match in_comment(comment, scope) {
            Ok(written) => terms.extend(written),
            Err(problem) => {
                let message =
                    format!("this comment is not a formula, so it is ignored: {}", problem.message);
                let help =
                    "to supply it, write it like `forall k :: memo[k] == 0 || memo[k] == f(k)`";
                let span = problem.span.as_ref().unwrap_or(comment);
                notes.push(Reason::new("invariant-ignored", message, span).with_help(help));
            }
        }
    }
    Ok(terms)
}

/// Fails for prose, which may be one word such as `none`.
fn in_comment(comment: &Span, scope: &Scope) -> Fallible<Vec<Term>> {
    match formulas(comment, scope.dialect)?.as_slice() {
        [Term { form: Form::Variable(word), .. }]
            if !scope.globals.contains_key(word.text.as_str()) =>
        {
            Err(word.error("is not declared"))
        }
        terms => Ok(terms.to_vec()),
    }
}

fn formulas(text: &Span, dialect: Dialect) -> Fallible<Vec<Term>> {
    let mut parser = Parser::new(text, dialect, true)?;
    let mut terms = Vec::new();
    loop {
        parser.accept("invariant");
        terms.push(parser.expression()?);
        let separated = parser.accept(";");
        if parser.at_end() {
            return Ok(terms);
        } else if !separated {
            return Err(parser.expected("an operator or the end of the invariant"));
        }
    }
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
