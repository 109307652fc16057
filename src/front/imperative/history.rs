//! Histories as text, in both directions: `f(3); f(4)`.

use std::sync::Arc;

use super::Fallible;
use super::lowering::{Context, Lowering};
use super::parser::Parser;
use super::scope::Scope;
use super::syntax::{Dialect, Module};
use crate::effects::Library;
use crate::front::{Call, Counterexample, Judgement, Language};
use crate::ir::{Expr, Op, ProcId, Program, Type, Value, Var, operate};
use crate::source::Span;
use crate::verdict::{InputError, Reason, Witness};

/// The way back to the core language or Boogie, whose meaning is the interpreter's.
pub struct Interpreted {
    pub library: Arc<Library>,
    pub target: ProcId,
}

impl Language for Interpreted {
    fn judge(&self, found: &Counterexample) -> Judgement {
        let program = &self.library.program;
        let steps = |calls: &[Call]| calls.iter().map(|call| show_call(program, call)).collect();
        let witness = Witness {
            a: steps(&found.a),
            b: steps(&found.b),
            outcome_a: show_outcome(program, self.target, &found.outcome_a),
            outcome_b: show_outcome(program, self.target, &found.outcome_b),
            choices: found.choices.clone(),
        };
        let judgement = if found.exact { Judgement::Impure } else { Judgement::Suspect };
        judgement(found.reason.clone(), witness)
    }

    fn reword(&self, reason: Reason) -> Reason {
        match reason.help {
            Some(_) => reason,
            None => reason.with_help(
                "supply an invariant that says what each cached value is; `obspure infer` shows candidates",
            ),
        }
    }
}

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
        let args = Lowering::new(&scope, Context::Constant).arguments(&name, &terms, parameters)?;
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
