//! The grammar of Boogie's statements.

use super::graph::Graph;
use super::{attributes, clause, free_version, structure};
use crate::front::imperative::Fallible;
use crate::front::imperative::parser::Parser;
use crate::front::imperative::syntax::{Action, Name, Statement, Term};
use crate::source::Span;

/// A statement or a label, as it is written.
pub enum Item {
    /// Has no statement inside it.
    Simple(Statement),
    If {
        condition: Option<Term>,
        then: Vec<Item>,
        otherwise: Vec<Item>,
        span: Span,
    },
    While {
        condition: Option<Term>,
        invariants: Vec<Term>,
        body: Vec<Item>,
        span: Span,
    },
    Label(Name),
    Goto(Vec<Name>, Span),
    /// Leaves the enclosing statement with this label.
    BreakOut(Name),
}

/// The statements up to a procedure's closing brace, which is taken too.
pub fn body(parser: &mut Parser, called_freely: &mut Vec<Name>) -> Fallible<Vec<Statement>> {
    let start = parser.here();
    let items = until_brace(parser, called_freely)?;
    match without_jumps(&items) {
        Some(statements) => Ok(statements),
        None => structure::restore(&Graph::new(items, &start)?),
    }
}

fn without_jumps(items: &[Item]) -> Option<Vec<Statement>> {
    let statement = |item: &Item| match item {
        Item::Simple(statement) => Some(statement.clone()),
        Item::If { condition, then, otherwise, span } => {
            let (then, otherwise) = (without_jumps(then)?, without_jumps(otherwise)?);
            let action = Action::If { condition: condition.clone(), then, otherwise };
            Some(Statement { action, span: span.clone() })
        }
        Item::While { condition, invariants, body, span } => {
            let (condition, invariants) = (condition.clone(), invariants.clone());
            let action = Action::While { condition, invariants, body: without_jumps(body)? };
            Some(Statement { action, span: span.clone() })
        }
        Item::Label(_) | Item::Goto(..) | Item::BreakOut(_) => None,
    };
    items.iter().map(statement).collect()
}

fn until_brace(parser: &mut Parser, called_freely: &mut Vec<Name>) -> Fallible<Vec<Item>> {
    let mut items = Vec::new();
    while !parser.accept("}") {
        items.push(parser.nested(|parser| item(parser, called_freely))?);
    }
    Ok(items)
}

fn block(parser: &mut Parser, called_freely: &mut Vec<Name>) -> Fallible<Vec<Item>> {
    parser.expect("{")?;
    until_brace(parser, called_freely)
}

fn item(parser: &mut Parser, called_freely: &mut Vec<Name>) -> Fallible<Item> {
    let start = parser.here();
    if parser.accept("if") {
        attributes(parser)?;
        let (condition, span) = (guard(parser)?, parser.since(&start));
        let then = block(parser, called_freely)?;
        let otherwise = match parser.accept("else") {
            true if parser.peek() == "if" => {
                vec![parser.nested(|parser| item(parser, called_freely))?]
            }
            true => block(parser, called_freely)?,
            false => Vec::new(),
        };
        return Ok(Item::If { condition, then, otherwise, span });
    }
    if parser.accept("while") {
        let (condition, span) = (guard(parser)?, parser.since(&start));
        let mut invariants = Vec::new();
        while parser.peek() == "invariant"
            || (parser.ahead(1).text == "invariant" && parser.accept("free"))
        {
            invariants.push(clause(parser)?);
        }
        return Ok(Item::While {
            condition,
            invariants,
            body: block(parser, called_freely)?,
            span,
        });
    }
    if parser.ahead(1).text == ":" {
        let label = parser.name()?;
        parser.advance();
        return Ok(Item::Label(label));
    }
    let item = if parser.accept("goto") {
        attributes(parser)?;
        Item::Goto(parser.list(Parser::name)?, parser.since(&start))
    } else if parser.ahead(1).text != ";" && parser.accept("break") {
        Item::BreakOut(parser.name()?)
    } else {
        let is_free = parser.ahead(1).text == "call" && parser.accept("free");
        let mut action = simple_action(parser)?;
        if let (true, Action::Call { callee, .. }) = (is_free, &mut action) {
            called_freely.push(std::mem::replace(callee, free_version(callee)));
        }
        Item::Simple(Statement { action, span: parser.since(&start) })
    };
    parser.expect(";").map(|()| item)
}

fn guard(parser: &mut Parser) -> Fallible<Option<Term>> {
    parser.expect("(")?;
    let condition = if parser.accept("*") { None } else { Some(parser.expression()?) };
    parser.expect(")").map(|()| condition)
}

fn simple_action(parser: &mut Parser) -> Fallible<Action> {
    match (parser.peek(), parser.ahead(1).text) {
        ("hide" | "reveal" | "push" | "pop", next) if ![":=", ",", "["].contains(&next) => {
            Err(parser.unsupported(&format!("`{}` statements", parser.peek())))
        }
        ("call", "forall") => Err(parser.unsupported("`call forall` statements")),
        ("async", "call") | ("yield", ";") => Err(parser.unsupported("Civl statements")),
        ("par", next) if ![":=", ",", "["].contains(&next) => {
            Err(parser.unsupported("Civl's parallel calls"))
        }
        ("var", _) => Err(parser.error("variables are declared at the start of the procedure")),
        _ if parser.accept("break") => Ok(Action::Break),
        _ if parser.accept("return") => attributes(parser).map(|_| Action::Return(None)),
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
            attributes(parser)?;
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
