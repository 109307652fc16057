//! How a witness names a private function or struct that clients are given a pointer to.

use super::interface::{Entry, Offered, Passing, Source};
use super::link::{FunctionId, Linked};
use super::literal;
use super::lower::Lowered;
use crate::effects::{Library, callees};
use crate::front::Call;
use crate::interpret::{Machine, State, Step, World};
use crate::ir::Value;

const FUEL: u64 = 20_000;

/// C that gives the pointer in every history, and changes nothing.
pub struct Route {
    pub offered: Offered,
    pub setup: Vec<String>,
    pub expression: String,
    /// The public name that it starts from, and the unit that defines that.
    pub start: (String, usize),
}

pub fn find(linked: &Linked, lowered: &Lowered, model: &Library) -> Vec<Route> {
    let routes = lowered.offers.iter().filter_map(|offer| match &offer.source {
        Source::Variable(index, expression) => {
            let variable = Some(linked.variable(*index)).filter(|variable| variable.public)?;
            let start = (variable.name().to_owned(), variable.symbol.unit);
            Some(Route {
                offered: offer.offered,
                setup: Vec::new(),
                expression: expression.clone(),
                start,
            })
        }
        Source::Outcome(procedure, output) => {
            let entry = lowered.entries.iter().find(|entry| entry.procedure == *procedure)?;
            let is_provider = is_public(linked, entry.function) && !entry.takes_handle();
            through_call(linked, model, entry, (offer.offered, *output)).filter(|_| is_provider)
        }
    });
    routes.collect()
}

fn is_public(linked: &Linked, id: FunctionId) -> bool {
    linked.function(id).public && linked.name(id) != "main"
}

/// A call with zeros for arguments, of a function that uses no state.
fn through_call(
    linked: &Linked,
    model: &Library,
    entry: &Entry,
    (offered, output): (Offered, usize),
) -> Option<Route> {
    // The entry itself reads what the pointer leads to, as part of the outcome.
    let uses_state = |callee| {
        model.effects(callee).chooses || !model.footprint(model.effects(callee)).is_clear()
    };
    if callees(&model.program[entry.procedure].body).any(uses_state) {
        return None;
    }
    let zeros: Vec<Value> =
        model.program[entry.procedure].parameters.iter().map(|it| Value::zero(it.ty())).collect();
    let (world, mut state) = (World::default(), State::default());
    let mut machine = Machine::new(model, &world, &mut state, FUEL);
    let results =
        machine.run(&Step::new(Call { procedure: entry.procedure, args: zeros.clone() })).ok()?;
    if !machine.exact || results[output] != Value::Bool(false) {
        return None;
    }
    let (name, output) = (linked.name(entry.function), &entry.outputs[output]);
    let variable = |position: usize| format!("from_{name}{}", "_".repeat(position));
    let (mut setup, mut args) = (Vec::new(), Vec::new());
    for (position, parameter) in entry.parameters.iter().enumerate() {
        let zero = literal::initialiser(parameter, &zeros)?;
        if parameter.passing == Passing::Value {
            args.push(Some(zero).filter(|_| !parameter.ty.is_aggregate())?);
            continue;
        }
        setup.push(format!("{} = {zero}", parameter.ty.declare(&variable(position))?));
        args.push(format!(
            "{}{}",
            if parameter.passing == Passing::One { "&" } else { "" },
            variable(position)
        ));
    }
    let mut root = format!("{name}({})", args.join(", "));
    if let Some(position) = output.parameter {
        setup.push(std::mem::replace(&mut root, variable(position)));
    }
    let expression = format!("{root}{}", output.path).replace(")[0].", ")->");
    Some(Route {
        offered,
        setup,
        expression,
        start: (name.to_owned(), linked.function(entry.function).symbol.unit),
    })
}
