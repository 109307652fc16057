//! Calls of the model, written as Python.

use indexmap::IndexSet;

use crate::front::python::lower::term::{Form, PYTHON};
use crate::front::python::lower::{Caller, Usage};
use crate::front::python::plan::Shared;
use crate::front::python::syntax::Passing;
use crate::front::{Call, Counterexample};
use crate::ir::{Expr, Op, Value};
use crate::verdict::Witness;

/// Gives the values that the model made up short names that stay the same within one witness.
pub struct Steps<'a> {
    callers: &'a [Caller],
    made_up: IndexSet<Expr>,
    objects: IndexSet<Expr>,
}

impl<'a> Steps<'a> {
    pub fn new(callers: &'a [Caller]) -> Steps<'a> {
        Steps { callers, made_up: IndexSet::new(), objects: IndexSet::new() }
    }

    pub fn witness(mut self, counterexample: &Counterexample) -> Witness {
        Witness {
            a: self.history(&counterexample.a),
            b: self.history(&counterexample.b),
            outcome_a: outcome(&counterexample.outcome_a, counterexample, "one result"),
            outcome_b: outcome(&counterexample.outcome_b, counterexample, "another result"),
            choices: Vec::new(),
        }
    }

    fn history(&mut self, calls: &[Call]) -> Vec<String> {
        let (mut steps, mut made) = (Vec::new(), IndexSet::new());
        for call in calls {
            let caller = &self.callers[call.procedure.0];
            let value = |term: &Expr| {
                term.substitute(|var| {
                    let index = caller.parameters.iter().position(|parameter| parameter == var)?;
                    Some(Expr::constant(call.args[index].clone(), var.ty()))
                })
            };
            let object = caller.receiver.as_ref().map(|receiver| {
                match self.objects.insert_full(value(receiver)).0 {
                    0 => "obj".to_owned(),
                    index => format!("obj{}", index + 1),
                }
            });
            steps.extend(
                object
                    .as_ref()
                    .filter(|&object| made.insert(object.clone()))
                    .map(|object| construction(caller, object)),
            );
            let arguments = caller
                .arguments
                .iter()
                .map(|(name, passing, term)| (*name, *passing, self.literal(&value(term))));
            steps.push(step(caller, object.as_deref(), arguments.collect()));
        }
        steps
    }

    fn literal(&mut self, term: &Expr) -> String {
        if let Some(text) = scalar(term) {
            return text;
        }
        let (mut items, mut rest) = (Vec::new(), term);
        while let Some([item, tail]) = Form::Cons.parts(rest) {
            items.push(item);
            rest = tail;
        }
        if Form::Nil.parts(rest).is_some() {
            let items: Vec<String> = items.into_iter().map(|item| self.literal(item)).collect();
            return format!("({}{})", items.join(", "), if items.len() == 1 { "," } else { "" });
        }
        let number = self.made_up.insert_full(term.clone()).0 + 1;
        if Form::Str.parts(term).is_some() { format!("'s{number}'") } else { format!("x{number}") }
    }
}

/// Two histories that differ by an edit of a result.
pub fn shared_witness(callers: &[Caller], shared: &Shared, through: &str) -> Option<Witness> {
    let target = callers.first()?;
    let call = |caller: &Caller| {
        let arguments =
            caller.arguments.iter().map(|(name, passing, _)| (*name, *passing, (*name).to_owned()));
        step(caller, caller.receiver.as_ref().map(|_| "obj"), arguments.collect())
    };
    let source = callers
        .iter()
        .find(|caller| caller.name == through)
        .map_or(format!("{through}(...)"), call);
    let part = if shared.is_whole { "" } else { "[...]" };
    let edit = if shared.class == "iterator" {
        format!("list({source}{part})")
    } else {
        format!("{source}{part}.clear()")
    };
    let start: Vec<String> = target.receiver.iter().map(|_| construction(target, "obj")).collect();
    let (first, last) = match shared.is_copy {
        true => {
            let method = through.rsplit('.').next().unwrap_or(through);
            (call(target), call(target).replacen("obj", &format!("obj.{method}(...)"), 1))
        }
        false => (edit, call(target)),
    };
    Some(Witness {
        a: [&start[..], std::slice::from_ref(&last)].concat(),
        b: [&start[..], &[first, last]].concat(),
        outcome_a: String::new(),
        outcome_b: String::new(),
        choices: Vec::new(),
    })
}

fn construction(caller: &Caller, object: &str) -> String {
    format!("{object} = {}(...)", caller.name.rsplit_once('.').map_or("", |(class, _)| class))
}

fn step(caller: &Caller, object: Option<&str>, arguments: Vec<(&str, Passing, String)>) -> String {
    let name = match (object, caller.name.rsplit('.').next()) {
        (Some(object), Some(member)) => format!("{object}.{member}"),
        _ => caller.name.clone(),
    };
    let written = |(name, passing, value)| {
        if passing == Passing::Keyword { format!("{name}={value}") } else { value }
    };
    let arguments = arguments.into_iter().map(written).collect::<Vec<_>>().join(", ");
    match caller.usage {
        Usage::Assign => {
            format!("{name} = {}", if arguments.is_empty() { "..." } else { &arguments })
        }
        Usage::Delete => format!("del {name}"),
        Usage::Call => format!("{name}({arguments})"),
        Usage::Read | Usage::Statement => name,
    }
}

fn scalar(term: &Expr) -> Option<String> {
    if Form::None.parts(term).is_some() {
        return Some("None".to_owned());
    }
    match Form::Bool.parts(term).or(Form::Int.parts(term))?[0].op() {
        Op::Const(Value::Bool(truth)) => Some(if *truth { "True" } else { "False" }.to_owned()),
        Op::Const(Value::Int(number)) => Some(number.to_string()),
        _ => None,
    }
}

pub fn raises(outcome: &[Value]) -> bool {
    !matches!(outcome.get(1), Some(Value::Data(form, _)) if *form == Form::None as usize)
}

pub fn raised_class(outcome: &[Value]) -> Option<String> {
    let raised = Expr::constant(outcome.get(1)?.clone(), &PYTHON);
    let Value::Atom(name) = Form::Named.parts(&raised)?[0].as_const()? else { return None };
    name.split('#').next().map(str::to_owned)
}

/// Only what a run has computed exactly is shown.
fn outcome(outcome: &[Value], counterexample: &Counterexample, otherwise: &str) -> String {
    let term = |index: usize| Expr::constant(outcome[index].clone(), &PYTHON);
    if raises(outcome) {
        return format!("raises {}", raised_class(outcome).unwrap_or("an exception".to_owned()));
    }
    let is_alone = raises(&counterexample.outcome_a) || raises(&counterexample.outcome_b);
    scalar(&term(0))
        .filter(|_| counterexample.exact)
        .unwrap_or(if is_alone { "a result" } else { otherwise }.to_owned())
}
