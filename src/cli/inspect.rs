//! `obspure explain`, `infer` and `run`: a closer look at one file.

use std::path::PathBuf;
use std::time::Duration;

use super::{Failure, Status, args, overrides, print, print_aside, reading};
use crate::check::{FrontEnds, Reading};
use crate::files::Kind;
use crate::front::Model;
use crate::front::imperative::{
    self, parse_history, show_call, show_outcome, without_initial_value,
};
use crate::input;
use crate::ir::Value;
use crate::report::text;
use crate::smt::{Solver, SolverProgram};
use crate::source::Source;
use crate::verdict::InputError;
use crate::{infer, interpret, prove};

pub fn explain(args: args::Explain) -> Result<Status, Failure> {
    let timeout = args.solving.timeout();
    if args.layers {
        let Kind::Python = Kind::of(&args.file)? else {
            return Err(InputError::in_file(args.file, "`--layers` takes a .py file").into());
        };
        let reading = reading(args.targets)?;
        let front_ends = FrontEnds::new(&reading, std::slice::from_ref(&args.file), timeout);
        print(&front_ends.python.layers(&args.file, &reading.selection)?)?;
        return Ok(Status::Success);
    }
    let infer = |model: &Model| {
        let program = SolverProgram::locate(args.solving.solver.as_deref());
        let program = program.map_err(|problem| format!("none can be inferred: {problem}"))?;
        infer::inferred(model, &mut Solver::new(&program), timeout)
    };
    describe_each(args.file, args.targets, timeout, |model| prove::explain(model, || infer(model)))
}

pub fn infer(args: args::Infer) -> Result<Status, Failure> {
    let mut solver = Solver::new(&SolverProgram::locate(args.solving.solver.as_deref())?);
    let timeout = args.solving.timeout();
    describe_each(args.file, args.targets, timeout, |model| {
        infer::narrate(model, &mut solver, timeout)
    })
}

fn describe_each(
    file: PathBuf,
    targets: args::Targets,
    timeout: Duration,
    mut describe: impl FnMut(&Model) -> String,
) -> Result<Status, Failure> {
    let reading = reading(targets)?;
    let targets = FrontEnds::new(&reading, std::slice::from_ref(&file), timeout).targets(&file)?;
    reading.all_matched(&targets.iter().map(|target| target.name.as_str()).collect::<Vec<_>>())?;
    if targets.is_empty() {
        return Err(InputError::in_file(file, "no target here; name one with --function").into());
    }
    let mut status = Status::Success;
    for (position, target) in targets.iter().enumerate() {
        let gap = if position > 0 { "\n" } else { "" };
        match &target.model {
            Ok(model) => print(&format!("{gap}{}\n", describe(model).trim_end()))?,
            Err(reason) => {
                print_aside(&text::stopped(&format!("`{}` has no model", target.name), reason));
                status = Status::Undecided;
            }
        }
    }
    Ok(status)
}

pub fn run(args: args::Run) -> Result<Status, Failure> {
    let Kind::Imperative(dialect) = Kind::of(&args.file)? else {
        return Err(InputError::in_file(args.file, "`run` takes a .op or .bpl file").into());
    };
    let given = args::Imperative { init: args.init, ignore_invariants: true, ..Default::default() };
    let reading = Reading { overrides: overrides(given)?, ..Reading::default() };
    let library =
        imperative::lower(&input::read(&args.file)?, dialect, &reading.overrides)?.library;
    reading.all_matched(&[])?;
    let program = &library.program;
    let calls = parse_history(program, &Source::new("history", args.history).whole())?;
    for global in without_initial_value(&library, calls.iter().map(|call| call.procedure)) {
        let (name, ty) = (global.var.name(), global.var.ty());
        print_aside(&format!(
            "note: `{name}` has no initial value, so it starts at {}; give one with `--init {name}=VALUE`\n",
            Value::zero(ty).show(ty)
        ));
    }
    for (call, outcome) in calls.iter().zip(interpret::run_history(&library, &calls)) {
        let step = show_call(program, call);
        match outcome {
            Ok(values) if values.is_empty() => print(&format!("{step}\n"))?,
            Ok(values) => {
                print(&format!("{step} = {}\n", show_outcome(program, call.procedure, &values)))?;
            }
            Err(reason) => {
                print_aside(&text::stopped(&format!("`{step}` has no outcome"), &reason));
                return Ok(Status::Undecided);
            }
        }
    }
    Ok(Status::Success)
}
