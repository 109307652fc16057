//! Histories as text, in both directions: `f(3); f(4)`.

use super::Fallible;
use super::lowering::{Context, Lowering};
use super::parser::Parser;
use super::scope::Scope;
use super::syntax::{Dialect, Form, Module};
use crate::front::Call;
use crate::ir::{Expr, Op, ProcId, Program, Type, Value, Var, operate};
use crate::source::Span;
use crate::verdict::InputError;

pub fn show_call(program: &Program, call: &Call) -> String {
    let procedure = &program[call.procedure];
    format!("{}({})", procedure.name, show_values(&call.args, &procedure.parameters))
}

pub fn show_outcome(program: &Program, procedure: ProcId, outcome: &[Value]) -> String {
    let values = show_values(outcome, &program[procedure].results);
    if outcome.len() == 1 { values } else { format!("({values})") }
}

fn show_values(values: &[Value], vars: &[Var]) -> String {
    let shown = values.iter().zip(vars).map(|(value, var)| value.show(var.ty()));
    shown.collect::<Vec<_>>().join(", ")
}

pub fn parse_history(program: &Program, text: &Span) -> Fallible<Vec<Call>> {
    // Boogie's names include those of the core language.
    let mut parser = Parser::new(text, Dialect::Boogie, true)?;
    let nothing = Module::default();
    let scope = Scope::new(&nothing, Dialect::Core)?;
    let mut calls = Vec::new();
    while !parser.at_end() {
        let name = parser.name()?;
        let terms = parser.parenthesized(Parser::expression)?;
        let procedure = program.procedure_ids().find(|&id| program[id].name == name.text);
        let procedure = procedure.ok_or_else(|| name.error("is not a procedure of the library"))?;
        let parameters = &program[procedure].parameters;
        let mut lowering = Lowering::new(&scope, Context::Constant);
        // A witness names the values of a declared type `#0`, `#1` and so on.
        for (term, parameter) in terms.iter().zip(parameters) {
            if let (Form::Variable(name), Type::Declared(_)) = (&term.form, parameter.ty())
                && name.text.starts_with('#')
            {
                let value = Value::Atom(name.text.as_str().into());
                lowering.bound.push((&name.text, Expr::constant(value, parameter.ty())));
            }
        }
        let args = lowering.arguments(&name, &terms, parameters)?;
        let args = args.iter().zip(&terms).map(|(arg, term)| {
            evaluate(arg).ok_or_else(|| InputError::at(&term.span, "this has no known value"))
        });
        calls.push(Call { procedure, args: args.collect::<Fallible<_>>()? });
        if !parser.at_end() {
            parser.expect(";")?;
        }
    }
    Ok(calls)
}

/// The value of a constant or of a map of constants. Anything else that has one is already folded.
pub fn evaluate(expr: &Expr) -> Option<Value> {
    match expr.op() {
        Op::Const(value) => Some(value.clone()),
        op @ (Op::Filled(_) | Op::Store) => {
            let args: Vec<Value> = expr.args().iter().map(evaluate).collect::<Option<_>>()?;
            operate(op, &args, &Type::Int)
        }
        _ => None,
    }
}
