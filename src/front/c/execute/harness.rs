//! A compiled program that runs many histories, whose arguments come from fixed pools.

use std::fmt::Write;
use std::path::PathBuf;

use super::compiler::{Mode, Workshop};
use super::search::{Callee, Outcome, Runner, Step};
use crate::front::c::Checked;
use crate::front::c::interface::{Observation, Passing, Seen};
use crate::front::c::literal;

/// The driver follows the user's code, so it includes no header whose names could clash.
const PRELUDE: &str = "\
#ifndef NULL
#define NULL ((void *)0)
#endif
#ifndef INFINITY
#define INFINITY __builtin_inff()
#define NAN __builtin_nanf(\"\")
#endif
void obspure_see(const void *, unsigned long);
void obspure_see_text(const char *);
void *obspure_memory(int, const void *, unsigned long);
void obspure_call(int obspure_function, const int *obspure_choices) {
";

pub struct Harness<'a> {
    workshop: &'a Workshop<'a>,
    program: PathBuf,
}

impl<'a> Harness<'a> {
    /// The first of `callees` is the target, and the only one whose outcome is observed.
    pub fn build(
        checked: &Checked,
        workshop: &'a Workshop<'a>,
        callees: &[Callee],
        observations: &[Observation],
    ) -> Result<Harness<'a>, String> {
        let (mut driver, mut slots) = (PRELUDE.to_owned(), 0);
        for (position, callee) in callees.iter().enumerate() {
            let seen = if position == 0 { observations } else { &[] };
            let code = call(checked, callee, seen, &mut slots)
                .ok_or("C has no name for the type of an argument")?;
            let _ = write!(driver, "if (obspure_function == {position}) {{\n{code}}}\n");
        }
        let program = workshop.build(
            "search",
            Mode::Trapping,
            &(driver + "}\n"),
            Some(include_str!("runtime.c")),
        )?;
        Ok(Harness { workshop, program })
    }
}

impl Runner for Harness<'_> {
    fn is_tired(&self) -> bool {
        !self.workshop.has_time()
    }

    fn run(&self, histories: &[Vec<Step>]) -> Option<Vec<Vec<Outcome>>> {
        let mut numbers: Vec<i64> = Vec::new();
        for history in histories {
            numbers.push(history.len() as i64);
            for step in history {
                numbers.extend([step.callee as i64, step.choices.len() as i64]);
                numbers.extend(
                    step.choices.iter().map(|choice| choice.map_or(-1, |choice| choice as i64)),
                );
            }
        }
        let input = numbers.iter().map(|number| format!("{number} ")).collect::<String>();
        let output = self.workshop.run(&self.program, &[], input.into_bytes())?;
        let outcome = |call: &str| {
            Some(call.strip_suffix(';')?.split_whitespace().map(str::to_owned).collect())
        };
        let lines = String::from_utf8_lossy(&output.stdout);
        let runs: Vec<Vec<Outcome>> = lines
            .lines()
            .map(|line| line.split_inclusive(';').map_while(outcome).collect())
            .collect();
        (runs.len() == histories.len()).then_some(runs)
    }
}

fn call(
    checked: &Checked,
    callee: &Callee,
    observations: &[Observation],
    slots: &mut usize,
) -> Option<String> {
    let mut lines: Vec<String> = checked.prototype(callee.entry)?.into_iter().collect();
    let mut args = Vec::new();
    for (position, parameter) in callee.entry.parameters.iter().enumerate() {
        if let Some(handle) = parameter.handle {
            args.push(checked.follow(checked.route(handle, callee.entry)?, &mut lines));
            continue;
        }
        let (pool, choice) =
            (format!("obspure_pool{position}"), format!("obspure_choices[{position}]"));
        let values = (0..callee.pools[position].len())
            .map(|chosen| literal::initialiser(parameter, &callee.with_choice(position, chosen)));
        let values: Vec<String> = values.collect::<Option<_>>()?;
        let ty = if parameter.ty.pointee().is_some() {
            format!("void *{pool}[]")
        } else {
            parameter.ty.declare(&format!("{pool}[]"))?
        };
        lines.push(format!("static {ty} = {{{}}}", values.join(", ")));
        if parameter.passing == Passing::Value {
            args.push(format!("{pool}[{choice}]"));
            continue;
        }
        let memory = format!("obspure_memory({slots}, &{pool}[{choice}], sizeof *{pool})");
        lines.push(format!(
            "__typeof__(*{pool}) *obspure_{position} = {choice} < 0 ? NULL : {memory}"
        ));
        args.push(format!("(void *)obspure_{position}"));
        *slots += 1;
    }
    let call = format!("{}({})", checked.callee(callee.entry, &mut lines), args.join(", "));
    let keeps_result = observations.iter().any(|observation| observation.parameter.is_none());
    lines.push(if keeps_result { format!("__auto_type obspure_result = {call}") } else { call });
    let mut pointers: Vec<(&Observation, String)> = Vec::new();
    for observation in observations {
        let root = observation
            .parameter
            .map_or("obspure_result".to_owned(), |position| format!("(*obspure_{position})"));
        let expression = observation.expression(&root);
        let through = pointers.iter().filter(|(pointer, _)| {
            pointer.parameter == observation.parameter
                && observation.path.starts_with(&pointer.path)
        });
        let passed =
            observation.parameter.map_or("1".to_owned(), |position| format!("obspure_{position}"));
        let reachable = [passed]
            .into_iter()
            .chain(through.map(|(_, is_null)| format!("!({is_null})")))
            .collect::<Vec<_>>()
            .join(" && ");
        let see = match observation.seen {
            Seen::Text => format!("obspure_see_text((const char *){expression})"),
            _ => format!(
                "__auto_type obspure_seen = {expression}; obspure_see(&obspure_seen, sizeof obspure_seen)"
            ),
        };
        lines.push(format!("if ({reachable}) {{ {see}; }} else obspure_see(\"\", 0)"));
        if matches!(observation.seen, Seen::Null) {
            pointers.push((observation, expression));
        }
    }
    Some(lines.iter().map(|line| format!("{line};\n")).collect())
}
