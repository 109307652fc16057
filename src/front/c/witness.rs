//! Histories as C statements.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Checked;
use super::interface::{Entry, Observation, Parameter, Passing, Seen};
use super::literal;
use super::native;
use super::routes::Route;
use crate::front::Call;
use crate::ir::{ProcId, Value};

/// So many equal calls in a row are written as a loop.
const LOOP_FROM: usize = 4;

/// The client's variable for each pointer parameter. Calls of one function share it, as a client's
/// calls would, which also shows a cache that is keyed by an address.
type Names = IndexMap<(ProcId, usize), String>;

impl Checked {
    /// The steps of two histories that end in one observation of the same call.
    pub(super) fn steps(
        &self,
        histories: [&[Call]; 2],
        observation: &Observation,
    ) -> Option<[Vec<String>; 2]> {
        let mut names = Names::new();
        for call in histories.iter().flat_map(|history| history.iter().rev()) {
            let entry = self.callable(call.procedure)?;
            for (position, parameter) in entry.parameters.iter().enumerate() {
                // In another file, the name may be a macro.
                let prefix = if self.is_here(entry) { "" } else { "argument_" };
                let mut choices = (1..).map(|count| {
                    format!(
                        "{prefix}{}{}",
                        parameter.name,
                        if count > 1 { count.to_string() } else { String::new() }
                    )
                });
                let free = choices.find(|name| {
                    !self.unit().names.contains(name) && !names.values().any(|taken| taken == name)
                })?;
                if parameter.passing != Passing::Value {
                    names.entry((call.procedure, position)).or_insert(free);
                }
            }
        }
        let [a, b] = histories.map(|history| self.history(history, observation, &names));
        Some([a?, b?])
    }

    fn history(
        &self,
        calls: &[Call],
        observation: &Observation,
        names: &Names,
    ) -> Option<Vec<String>> {
        let (last, earlier) = calls.split_last()?;
        let (mut steps, mut contents) = (Vec::new(), FxHashMap::default());
        for call in earlier {
            let prototype = self.prototype(self.callable(call.procedure)?)?;
            steps.extend(prototype.filter(|prototype| !steps.contains(prototype)));
        }
        for run in earlier.chunk_by(|a, b| a == b) {
            let changes_arguments = self
                .callable(run[0].procedure)?
                .parameters
                .iter()
                .any(|parameter| parameter.written);
            let is_loop = run.len() >= LOOP_FROM && !changes_arguments;
            for call in if is_loop { &run[..1] } else { run } {
                let text = self.call(call, names, &mut contents, &mut steps)?;
                steps.push(if is_loop {
                    format!("for (int round_ = 0; round_ < {}; round_++) {text}", run.len())
                } else {
                    text
                });
            }
        }
        let mut root = self.call(last, names, &mut contents, &mut steps)?;
        if let Some(parameter) = observation.parameter {
            steps.push(std::mem::replace(&mut root, names[&(last.procedure, parameter)].clone()));
        }
        steps.push(observation.expression(&root));
        Some(steps)
    }

    /// The call's text. The statements that set up its arguments are added to `steps`.
    fn call<'n>(
        &self,
        call: &Call,
        names: &'n Names,
        contents: &mut FxHashMap<&'n str, String>,
        steps: &mut Vec<String>,
    ) -> Option<String> {
        let entry = self.callable(call.procedure)?;
        let mut args = Vec::new();
        for (position, parameter) in entry.parameters.iter().enumerate() {
            if let Some(handle) = parameter.handle {
                args.push(self.follow(self.route(handle, entry)?, steps));
                continue;
            } else if parameter.null.is_some_and(|flag| call.args[flag] == Value::Bool(true)) {
                args.push("NULL".to_owned());
                continue;
            }
            let value = literal::initialiser(parameter, &call.args)?;
            args.push(match parameter.passing {
                Passing::Value => as_expression(parameter, &value)?,
                Passing::Text if !self.library.lowered.keeps_client_pointer => value,
                Passing::One | Passing::Many | Passing::Text => {
                    let name = &names[&(call.procedure, position)];
                    match contents.insert(name, value.clone()) {
                        None => steps.push(format!("{} = {value}", parameter.ty.declare(name)?)),
                        Some(before) if before == value && !parameter.written => {}
                        Some(_) => steps.push(assignment(parameter, name, &value)?),
                    }
                    if parameter.passing == Passing::One {
                        format!("&{name}")
                    } else {
                        name.clone()
                    }
                }
            });
        }
        Some(format!("{}({})", self.callee(entry, steps), args.join(", ")))
    }

    /// How a client names the function. What it must do first is added to `steps`.
    pub(super) fn callee(&self, entry: &Entry, steps: &mut Vec<String>) -> String {
        match self.route_to(entry) {
            Some(route) => self.follow(route, steps),
            None => self.library.linked.name(entry.function).to_owned(),
        }
    }

    pub(super) fn follow(&self, route: &Route, steps: &mut Vec<String>) -> String {
        if route.setup.first().is_some_and(|first| !steps.contains(first)) {
            steps.extend(route.setup.iter().cloned());
        }
        route.expression.clone()
    }

    /// A declaration of the function, if the checked file lacks one.
    pub(super) fn prototype(&self, entry: &Entry) -> Option<Option<String>> {
        let function = self.library.linked.function(entry.function);
        let name = self.library.linked.name(entry.function);
        if self.unit().names.contains(name) || self.route_to(entry).is_some() {
            return Some(None);
        }
        let parameters: Vec<String> = function
            .parameters()
            .iter()
            .map(|parameter| parameter.ty.declare(""))
            .collect::<Option<_>>()?;
        function.result.declare(&format!("{name}({})", parameters.join(", "))).map(Some)
    }
}

fn as_expression(parameter: &Parameter, initialiser: &str) -> Option<String> {
    let cast = if parameter.ty.is_aggregate() {
        format!("({})", parameter.ty.declare("")?)
    } else {
        String::new()
    };
    Some(format!("{cast}{initialiser}"))
}

fn assignment(parameter: &Parameter, name: &str, initialiser: &str) -> Option<String> {
    Some(if parameter.ty.as_array().is_none() {
        format!("{name} = {}", as_expression(parameter, initialiser)?)
    } else if initialiser.starts_with('"') {
        format!(
            "strncpy({}{name}, {initialiser}, sizeof {name})",
            if parameter.inputs[0].leaf.ty.sort() == native::CHAR { "" } else { "(char *)" }
        )
    } else {
        format!("memcpy({name}, {}, sizeof {name})", as_expression(parameter, initialiser)?)
    })
}

impl Observation {
    /// What it is in the results of a run of the interpreter, unless C leaves that open.
    pub fn shown(&self, results: &[Value]) -> Option<String> {
        let value = results[self.output].cell(&self.indexes)?;
        Some(match &self.seen {
            Seen::Text => literal::string(&native::bytes_of(value)),
            // The bits of a NaN depend on the compiler.
            Seen::Number(ty) if value.as_float(&ty.sort()).is_some_and(f64::is_nan) => {
                "NAN".to_owned()
            }
            Seen::Number(ty) => literal::shown(value, ty),
            Seen::Null | Seen::Returned | Seen::Hidden => u8::from(value.as_bool()?).to_string(),
        })
    }
}
