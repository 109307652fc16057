//! The grammar of the core language (`.op`): the paper's Figure 1, with types, maps and loops.

mod untyped;

use super::imperative::Fallible;
use super::imperative::lexer::Kind;
use super::imperative::parser::Parser;
use super::imperative::syntax::{
    Action, Binding, Contract, Form, GlobalDeclaration, Module, Name, ProcedureDeclaration, Role,
    Statement, Term, TypeName,
};
use crate::verdict::InputError;

pub(super) fn parse(mut parser: Parser) -> Fallible<Module> {
    let mut module = Module::default();
    let mut untyped_procedures = Vec::new();
    while !parser.at_end() {
        if parser.accept(";") {
            continue;
        }
        if parser.peek() == "invariant" && ![":=", "=", "["].contains(&parser.ahead(1).text) {
            parser.advance();
            parser.formula = true;
            module.invariants.push(parser.expression()?);
            parser.formula = false;
            parser.expect(";")?;
            continue;
        }
        let start = parser.here();
        let modifier = ["private", "const", "input"].into_iter().find(|m| prefix(&mut parser, m));
        let void = prefix(&mut parser, "void");
        let ty = scalar_type(&mut parser);
        if !parser.at_name() {
            return Err(parser.expected("a global, a procedure or an invariant"));
        }
        let is_procedure = parser.ahead(1).text == "(";
        let role = match (modifier, is_procedure) {
            (None | Some("private"), true) if !(void && ty.is_some()) => {
                if !void && ty.is_none() {
                    untyped_procedures.push(module.procedures.len());
                }
                module.procedures.push(procedure(&mut parser, modifier.is_none(), ty)?);
                continue;
            }
            (None | Some("private"), false) if !void => Role::Variable,
            (Some("const"), false) if !void => Role::Constant,
            (Some("input"), false) if !void => Role::Setting,
            _ => {
                let words = parser.since(&start);
                let what = if is_procedure { "procedure" } else { "global" };
                let message = format!("a {what} cannot be `{}`", words.excerpt());
                return Err(InputError::at(&words, message));
            }
        };
        module.globals.extend(parser.list(|parser| global(parser, role, ty.clone()))?);
    }
    untyped::infer_results(&mut module, &untyped_procedures);
    Ok(module)
}

/// Takes a word that is special only before another, so that it can also serve as a name.
fn prefix(parser: &mut Parser, word: &str) -> bool {
    parser.ahead(1).kind == Kind::Word && parser.accept(word)
}

fn scalar_type(parser: &mut Parser) -> Option<TypeName> {
    if parser.accept("int") {
        Some(TypeName::Int)
    } else {
        parser.accept("bool").then_some(TypeName::Bool)
    }
}

/// The number of indexes that `[]`, `[,]` or `[][]` declares.
fn rank(parser: &mut Parser) -> Fallible<usize> {
    let mut rank = 0;
    while parser.accept("[") {
        rank += 1;
        while parser.accept(",") {
            rank += 1;
        }
        parser.check_rank(rank)?;
        if !parser.accept("]") {
            return Err(parser.error("a map has no size: write `[]`, or `[,]` for two indexes"));
        }
    }
    Ok(rank)
}

fn map_of(cell: TypeName, rank: usize) -> TypeName {
    TypeName::map(vec![TypeName::Int; rank], cell)
}

fn assigned_value(parser: &mut Parser) -> Fallible<Option<Term>> {
    (parser.accept(":=") || parser.accept("=")).then(|| parser.expression()).transpose()
}

fn global(parser: &mut Parser, role: Role, ty: Option<TypeName>) -> Fallible<GlobalDeclaration> {
    let (name, rank, initial) = (parser.name()?, rank(parser)?, assigned_value(parser)?);
    if initial.is_none() && ![";", ","].contains(&parser.peek()) {
        return Err(parser.expected("`:=` or `;`"));
    }
    if initial.is_none() && ty.is_none() && role == Role::Variable {
        return Err(name.error("needs a type or an initial value"));
    }
    let cell = ty.unwrap_or_else(|| untyped::type_of_constant(initial.as_ref()));
    Ok(GlobalDeclaration { binding: Binding { name, ty: map_of(cell, rank) }, role, initial })
}

fn binding(parser: &mut Parser) -> Fallible<Binding> {
    let cell = scalar_type(parser).unwrap_or(TypeName::Int);
    Ok(Binding { name: parser.name()?, ty: map_of(cell, rank(parser)?) })
}

fn procedure(
    parser: &mut Parser,
    public: bool,
    result: Option<TypeName>,
) -> Fallible<ProcedureDeclaration> {
    let name = parser.name()?;
    Ok(ProcedureDeclaration {
        public,
        parameters: parser.parenthesized(binding)?,
        results: result.map(|ty| result_of(&name, ty)).into_iter().collect(),
        locals: Vec::new(),
        contract: Contract::default(),
        body: Some(block(parser)?),
        name,
    })
}

/// Its name is a keyword, so the source cannot mention it.
fn result_of(procedure: &Name, ty: TypeName) -> Binding {
    Binding { name: Name { text: "return".to_owned(), span: procedure.span.clone() }, ty }
}

fn block(parser: &mut Parser) -> Fallible<Vec<Statement>> {
    parser.expect("{")?;
    let mut statements = Vec::new();
    while !parser.accept("}") {
        if parser.at_end() {
            return Err(parser.expected("`}`"));
        } else if !parser.accept(";") {
            statements.extend(statement_or_block(parser)?);
        }
    }
    Ok(statements)
}

fn statement_or_block(parser: &mut Parser) -> Fallible<Vec<Statement>> {
    parser.nested(
        |parser| {
            if parser.peek() == "{" { block(parser) } else { Ok(vec![statement(parser)?]) }
        },
    )
}

fn statement(parser: &mut Parser) -> Fallible<Statement> {
    let start = parser.here();
    if parser.accept("if") {
        let condition = Some(parser.expression()?);
        let span = parser.since(&start);
        parser.accept("then");
        let then = statement_or_block(parser)?;
        if parser.ahead(1).text == "else" {
            parser.accept(";");
        }
        let otherwise = if parser.accept("else") { statement_or_block(parser)? } else { vec![] };
        return Ok(Statement { action: Action::If { condition, then, otherwise }, span });
    }
    if parser.accept("while") {
        let condition = Some(parser.expression()?);
        let span = parser.since(&start);
        let body = statement_or_block(parser)?;
        let action = Action::While { condition, invariants: Vec::new(), body };
        return Ok(Statement { action, span });
    }
    let action = simple_action(parser)?;
    let span = parser.since(&start);
    if !["}", "else"].contains(&parser.peek()) {
        parser.expect(";")?;
    }
    Ok(Statement { action, span })
}

fn simple_action(parser: &mut Parser) -> Fallible<Action> {
    if parser.accept("break") {
        return Ok(Action::Break);
    }
    if parser.accept("return") {
        let has_value = ![";", "}", "else"].contains(&parser.peek());
        return Ok(Action::Return(has_value.then(|| parser.expression()).transpose()?));
    }
    if ["int", "bool"].contains(&parser.peek()) {
        return Ok(Action::Declare(binding(parser)?, assigned_value(parser)?));
    }
    if !parser.at_name() {
        return Err(parser.expected("a statement"));
    }
    if parser.ahead(1).text == "(" {
        let callee = parser.name()?;
        if callee.text == "for" {
            return Err(callee.error("loops are not supported; write `while`"));
        }
        let args = parser.parenthesized(Parser::expression)?;
        return Ok(Action::Call { results: Vec::new(), callee, args });
    }
    let (place, filled) = (parser.place()?, rank(parser)?);
    let mut value = assigned_value(parser)?.ok_or_else(|| parser.expected("`:=`"))?;
    for _ in 0..filled {
        let span = value.span.clone();
        value = Term::new(Form::Filled, vec![value], span)?;
    }
    Ok(Action::Assign(vec![(place, value)]))
}
