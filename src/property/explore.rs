//! The oracle: every short history on small arguments. It shares only the interpreter with obspure.

use std::collections::{HashMap, HashSet, VecDeque};

use crate::front::imperative::show_call;
use crate::front::{Call, Model};
use crate::interpret::{Machine, State, Step, World};
use crate::ir::{Expr, Value};

const ARGUMENTS: [i32; 7] = [1, 2, 0, 3, -1, 5, 4];
const MAX_STATES: usize = 40;
const FUEL: u64 = 3000;

/// Two histories that disagree although the settings named `given` are equal, in words.
pub fn disagreement(model: &Model, given: &[String]) -> Option<String> {
    let program = &model.library.program;
    let settings =
        program.globals.iter().filter(|global| given.iter().any(|name| name == global.var.name()));
    let settings: Vec<Expr> = settings.map(|global| global.var.expr()).collect();
    let calls = calls(model);
    let mut outcomes = HashMap::new();
    let mut seen = HashSet::new();
    let mut pending = VecDeque::from([(State::default(), String::new())]);
    for visit in 0..MAX_STATES {
        // Breadth first, and now and then the longest history so far.
        let (before, history) =
            if visit % 3 == 2 { pending.pop_back()? } else { pending.pop_front()? };
        for call in &calls {
            let mut state = before.clone();
            let Some((values, outcome)) = step(model, &mut state, call, &settings, FUEL) else {
                continue;
            };
            let history = format!("{history}{}; ", show_call(program, call));
            if call.procedure == model.procedure {
                let (first, first_history) =
                    outcomes.entry((call, values)).or_insert((outcome.clone(), history.clone()));
                if *first != outcome {
                    return Some(format!(
                        "{first_history}gives {first:?}, and {history}gives {outcome:?}"
                    ));
                }
            }
            if seen.insert(state.clone()) {
                pending.push_back((state, history));
            }
        }
    }
    None
}

/// The values of the target's settings before the last call, and its outcome.
pub fn run(model: &Model, calls: &[Call]) -> Option<(Vec<Value>, Vec<Value>)> {
    let settings: Vec<Expr> =
        model.library.settings(model.procedure).iter().map(|global| global.var.expr()).collect();
    let mut state = State::default();
    calls
        .iter()
        .map(|call| step(model, &mut state, call, &settings, u64::MAX))
        .collect::<Option<Vec<_>>>()?
        .pop()
}

fn step(
    model: &Model,
    state: &mut State,
    call: &Call,
    settings: &[Expr],
    fuel: u64,
) -> Option<(Vec<Value>, Vec<Value>)> {
    let world = World::default();
    let mut machine = Machine::new(&model.library, &world, state, fuel);
    Some((machine.on_entry(call, settings).ok()?, machine.run(&Step::new(call.clone())).ok()?))
}

fn calls(model: &Model) -> Vec<Call> {
    let program = &model.library.program;
    let mut calls = Vec::new();
    for procedure in program.procedure_ids().filter(|&id| program[id].public) {
        let mut rows = vec![Vec::new()];
        for position in 0..program[procedure].parameters.len() {
            let choices = &ARGUMENTS[..if position == 0 { ARGUMENTS.len() } else { 2 }];
            let extend = |row: &Vec<Value>| {
                choices
                    .iter()
                    .map(|&arg| [row.clone(), vec![Value::int(arg)]].concat())
                    .collect::<Vec<_>>()
            };
            rows = rows.iter().flat_map(extend).collect();
        }
        calls.extend(rows.into_iter().map(|args| Call { procedure, args }));
    }
    calls
}
