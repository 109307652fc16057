//! The grammar of the supported Boogie declarations. The rest of Boogie is refused by name.

mod graph;
mod statements;
mod structure;

use super::imperative::Fallible;
use super::imperative::parser::Parser;
use super::imperative::syntax::{
    Binding, Contract, FunctionDeclaration, GlobalDeclaration, Module, Name, ProcedureDeclaration,
    Role, Term, TypeName,
};
use crate::source::Span;

/// These change what a declaration means. Any other is a hint for Boogie's prover.
const REFUSED_ATTRIBUTES: [&str; 10] = [
    "builtin",
    "bvbuiltin",
    "datatype",
    "constructor",
    "layer",
    "yields",
    "linear",
    "atomic",
    "assumption",
    "existential",
];

#[derive(Default)]
struct Attributes {
    entrypoint: bool,
    init: Option<Term>,
}

pub(super) fn parse(mut parser: Parser) -> Fallible<Module> {
    let invariant_comments = parser.comments.iter().filter_map(invariant_text).collect();
    let mut module = Module { invariant_comments, ..Module::default() };
    let (mut implementations, mut called_freely) = (Vec::new(), Vec::new());
    let parser = &mut parser;
    while !parser.at_end() {
        match parser.peek() {
            "var" | "const" => module.globals.extend(globals(parser)?),
            "type" => module.types.extend(type_declarations(parser)?),
            "function" => module.functions.push(function(parser)?),
            "procedure" => module.procedures.push(procedure(parser, &mut called_freely)?),
            "implementation" => implementations.push(procedure(parser, &mut called_freely)?),
            "axiom" => module.axioms.push(clause(parser)?),
            "revealed" | "hideable" => parser.advance(),
            "datatype" => return Err(parser.unsupported("datatypes")),
            "yield" | "action" | "atomic" | "left" | "right" | "both" | "async" | "pure" => {
                return Err(parser.unsupported("Civl declarations"));
            }
            _ => return Err(parser.expected("a declaration such as `var` or `procedure`")),
        }
    }
    for implementation in implementations {
        attach(implementation, &mut module.procedures)?;
    }
    if module.procedures.iter().all(|procedure| !procedure.public) {
        module.procedures.iter_mut().for_each(|procedure| procedure.public = true);
    }
    for name in called_freely {
        add_free_version(&name, &mut module.procedures)?;
    }
    Ok(module)
}

/// The name that a `free call` calls. No source can spell it.
fn free_version(name: &Name) -> Name {
    Name { text: format!("free {}", name.text), ..name.clone() }
}

/// A `free call` goes ahead whatever its callee requires.
fn add_free_version(name: &Name, procedures: &mut Vec<ProcedureDeclaration>) -> Fallible<()> {
    let callee = procedures.iter().find(|declared| declared.name == *name);
    let mut copy = callee.ok_or_else(|| name.error("is not a declared procedure"))?.clone();
    (copy.name, copy.public) = (free_version(&copy.name), false);
    copy.contract.requires.clear();
    if procedures.iter().all(|declared| declared.name != copy.name) {
        procedures.push(copy);
    }
    Ok(())
}

/// What follows `invariant:` at the start of a comment.
fn invariant_text(comment: &Span) -> Option<Span> {
    let after_word = comment.text().trim_start().strip_prefix("invariant")?;
    let formula = after_word.trim_start().strip_prefix(':')?;
    let end = comment.bytes().end;
    Some(comment.source().span(end - formula.len()..end))
}

fn attributes(parser: &mut Parser) -> Fallible<Attributes> {
    let mut found = Attributes::default();
    while parser.peek() == "{" && parser.ahead(1).text == ":" {
        parser.advance();
        parser.advance();
        if REFUSED_ATTRIBUTES.contains(&parser.peek()) {
            return Err(parser.unsupported(&format!("`{{:{}}}` attributes", parser.peek())));
        } else if parser.accept("init") {
            found.init = Some(parser.expression()?);
            parser.expect("}")?;
        } else {
            found.entrypoint |= parser.peek() == "entrypoint" && parser.ahead(1).text != "false";
            parser.skip_past_brace()?;
        }
    }
    Ok(found)
}

/// A keyword, its attributes, an expression and `;`.
fn clause(parser: &mut Parser) -> Fallible<Term> {
    parser.advance();
    attributes(parser)?;
    let term = parser.expression()?;
    parser.expect(";").map(|()| term)
}

/// `a, b: int`.
fn group(parser: &mut Parser) -> Fallible<Vec<Binding>> {
    attributes(parser)?;
    let names = parser.list(Parser::name)?;
    parser.expect(":")?;
    let ty = parser.type_name()?;
    if parser.peek() == "where" {
        return Err(parser.unsupported("`where` clauses"));
    }
    Ok(names.into_iter().map(|name| Binding { name, ty: ty.clone() }).collect())
}

fn globals(parser: &mut Parser) -> Fallible<Vec<GlobalDeclaration>> {
    let constant = parser.peek() == "const";
    parser.advance();
    let initial = attributes(parser)?.init;
    let role = match constant {
        true if parser.accept("unique") => Role::UniqueConstant,
        true => Role::Constant,
        false => Role::Variable,
    };
    let bindings = parser.list(group)?.concat();
    if ["extends", "uses"].contains(&parser.peek()) {
        return Err(parser.unsupported(&format!("`{}` clauses", parser.peek())));
    }
    parser.expect(";")?;
    let declare = |binding| GlobalDeclaration { binding, role, initial: initial.clone() };
    Ok(bindings.into_iter().map(declare).collect())
}

fn type_declarations(parser: &mut Parser) -> Fallible<Vec<(Name, Option<TypeName>)>> {
    parser.advance();
    attributes(parser)?;
    let declared = parser.list(|parser| {
        let name = parser.name()?;
        if parser.at_name() {
            return Err(parser.unsupported("polymorphic types"));
        }
        Ok((name, parser.accept("=").then(|| parser.type_name()).transpose()?))
    })?;
    parser.expect(";").map(|()| declared)
}

/// A keyword, its attributes and the declared name.
fn heading(parser: &mut Parser) -> Fallible<(Attributes, Name)> {
    let keyword = parser.peek();
    parser.advance();
    let heading = (attributes(parser)?, parser.name()?);
    if parser.peek() == "<" {
        return Err(parser.unsupported(&format!("polymorphic {keyword}s")));
    }
    Ok(heading)
}

fn function(parser: &mut Parser) -> Fallible<FunctionDeclaration> {
    let (_, name) = heading(parser)?;
    let mut parameters = parser.parenthesized(function_parameter)?;
    // In `f(x, y: int)`, `x` is a name and not a type.
    let mut later = None;
    for parameter in parameters.iter_mut().rev() {
        match (&parameter.ty, &later) {
            _ if !parameter.name.text.is_empty() => later = Some(parameter.ty.clone()),
            (TypeName::Declared(name), Some(ty)) => {
                *parameter = Binding { name: name.clone(), ty: ty.clone() };
            }
            _ => {}
        }
    }
    let result = if parser.accept("returns") {
        parser.expect("(")?;
        let result = function_parameter(parser)?.ty;
        parser.expect(")").map(|()| result)?
    } else {
        parser.expect(":")?;
        parser.type_name()?
    };
    let body = parser.accept("{").then(|| parser.expression()).transpose()?;
    if body.is_some() {
        parser.expect("}")?;
    }
    if parser.peek() == "uses" {
        return Err(parser.unsupported("`uses` clauses"));
    } else if body.is_none() {
        parser.expect(";")?;
    }
    Ok(FunctionDeclaration { name, parameters, result, body })
}

/// `x: int`, or a type alone.
fn function_parameter(parser: &mut Parser) -> Fallible<Binding> {
    attributes(parser)?;
    let mut name = Name { text: String::new(), span: parser.here() };
    if parser.ahead(1).text == ":" {
        name = parser.name()?;
        parser.advance();
    }
    Ok(Binding { name, ty: parser.type_name()? })
}

/// Adds the callees of its `free call`s to `called_freely`.
fn procedure(parser: &mut Parser, called_freely: &mut Vec<Name>) -> Fallible<ProcedureDeclaration> {
    let (attributes, name) = heading(parser)?;
    let parameters = parser.parenthesized(group)?.concat();
    let results = if parser.accept("returns") { parser.parenthesized(group)? } else { Vec::new() };
    let bodiless = parser.accept(";");
    let contract = contract(parser)?;
    let (mut locals, mut body) = (Vec::new(), None);
    if !bodiless {
        parser.expect("{")?;
        while parser.accept("var") {
            locals.extend(parser.list(group)?.concat());
            parser.expect(";")?;
        }
        body = Some(statements::body(parser, called_freely)?);
    }
    let (public, results) = (attributes.entrypoint, results.concat());
    Ok(ProcedureDeclaration { name, public, parameters, results, locals, contract, body })
}

fn contract(parser: &mut Parser) -> Fallible<Contract> {
    let mut contract = Contract::default();
    loop {
        let free = parser.accept("free");
        match parser.peek() {
            "requires" => contract.requires.push(clause(parser)?),
            "ensures" => contract.ensures.push(clause(parser)?),
            _ if free => return Err(parser.expected("`requires` or `ensures`")),
            "modifies" => {
                parser.advance();
                if parser.peek() != ";" {
                    contract.modifies.extend(parser.list(Parser::name)?);
                }
                parser.expect(";")?;
            }
            _ => return Ok(contract),
        }
    }
}

/// Gives a procedure the body of its separate `implementation`.
fn attach(given: ProcedureDeclaration, procedures: &mut [ProcedureDeclaration]) -> Fallible<()> {
    let name = &given.name;
    let declared = procedures.iter_mut().find(|declared| declared.name.text == name.text);
    let declared = declared.ok_or_else(|| name.error("is not a declared procedure"))?;
    let Contract { modifies, requires, ensures } = &given.contract;
    let same = |a: &[Binding], b: &[Binding]| {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.name == b.name && a.ty == b.ty)
    };
    if given.body.is_none() || modifies.len() + requires.len() + ensures.len() > 0 {
        return Err(name.error("is an implementation, so it needs a body and has no contract"));
    } else if declared.body.is_some() {
        return Err(name.error("has several implementations; that is not supported"));
    } else if !same(&declared.parameters, &given.parameters)
        || !same(&declared.results, &given.results)
    {
        return Err(name.error("must have the same parameters, by name and type, as its procedure"));
    }
    declared.public |= given.public;
    (declared.name, declared.locals, declared.body) = (given.name, given.locals, given.body);
    Ok(())
}
