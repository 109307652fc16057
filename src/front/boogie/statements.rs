//! The grammar of Boogie's structured statements.

use super::{attributes, clause};
use crate::front::imperative::Fallible;
use crate::front::imperative::parser::Parser;
use crate::front::imperative::syntax::{Action, Statement, Term};

/// The statements up to a closing brace, which is taken too.
pub fn until_brace(parser: &mut Parser) -> Fallible<Vec<Statement>> {
    let mut statements = Vec::new();
    while !parser.accept("}") {
        statements.push(parser.nested(statement)?);
    }
    Ok(statements)
}

fn block(parser: &mut Parser) -> Fallible<Vec<Statement>> {
    parser.expect("{")?;
    until_brace(parser)
}

fn statement(parser: &mut Parser) -> Fallible<Statement> {
    let start = parser.here();
    if parser.accept("if") {
        let (condition, span) = (guard(parser)?, parser.since(&start));
        let then = block(parser)?;
        let otherwise = match parser.accept("else") {
            true if parser.peek() == "if" => vec![parser.nested(statement)?],
            true => block(parser)?,
            false => Vec::new(),
        };
        return Ok(Statement { action: Action::If { condition, then, otherwise }, span });
    }
    if parser.accept("while") {
        let (condition, span) = (guard(parser)?, parser.since(&start));
        let mut invariants = Vec::new();
        while parser.peek() == "invariant"
            || (parser.ahead(1).text == "invariant" && parser.accept("free"))
        {
            invariants.push(clause(parser)?);
        }
        let action = Action::While { condition, invariants, body: block(parser)? };
        return Ok(Statement { action, span });
    }
    let action = simple_action(parser)?;
    let span = parser.since(&start);
    parser.expect(";").map(|()| Statement { action, span })
}

fn guard(parser: &mut Parser) -> Fallible<Option<Term>> {
    parser.expect("(")?;
    let condition = if parser.accept("*") { None } else { Some(parser.expression()?) };
    parser.expect(")").map(|()| condition)
}

fn simple_action(parser: &mut Parser) -> Fallible<Action> {
    match (parser.peek(), parser.ahead(1).text) {
        ("goto", _) => Err(parser.unsupported("`goto` statements")),
        (_, ":") => Err(parser.unsupported("labels")),
        ("break", next) if next != ";" => Err(parser.unsupported("labelled `break` statements")),
        ("call", "forall") => Err(parser.unsupported("`call forall` statements")),
        ("async", "call") | ("yield", ";") => Err(parser.unsupported("Civl statements")),
        ("par", next) if ![":=", ",", "["].contains(&next) => {
            Err(parser.unsupported("Civl's parallel calls"))
        }
        ("var", _) => Err(parser.error("variables are declared at the start of the procedure")),
        _ if parser.accept("break") => Ok(Action::Break),
        _ if parser.accept("return") => Ok(Action::Return(None)),
        _ if parser.accept("havoc") => Ok(Action::Havoc(parser.list(Parser::name)?)),
        _ if parser.accept("assume") || parser.accept("assert") => {
            attributes(parser)?;
            Ok(Action::Assume(parser.expression()?))
        }
        _ if parser.accept("call") => {
            attributes(parser)?;
            let mut results = Vec::new();
            if parser.ahead(1).text != "(" {
                results = parser.list(Parser::name)?;
                parser.expect(":=")?;
            }
            let (callee, args) = (parser.name()?, parser.parenthesized(Parser::expression)?);
            Ok(Action::Call { results, callee, args })
        }
        _ if parser.at_name() => {
            let places = parser.list(Parser::place)?;
            parser.expect(":=")?;
            let values = parser.list(Parser::expression)?;
            if places.len() != values.len() {
                let counts = format!("{} value(s) for {} place(s)", values.len(), places.len());
                return Err(places[0].variable.error(&format!("starts an assignment of {counts}")));
            }
            Ok(Action::Assign(places.into_iter().zip(values).collect()))
        }
        _ => Err(parser.expected("a statement or `}`")),
    }
}
