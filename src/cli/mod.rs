//! The command line: arguments in; reports, files and an exit status out.

mod args;
mod baseline;
mod check;
mod emit;
mod inspect;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::check::{Reading, STACK_BYTES};
use crate::front::Selection;
use crate::front::imperative::{InitialValue, Overrides};
use crate::input;
use crate::report::text;
use crate::smt;
use crate::source::Source;
use crate::verdict::InputError;
use args::{Command, CommandLine};

#[derive(Clone, Copy)]
enum Status {
    Success = 0,
    Refuted = 1,
    Error = 2,
    Undecided = 3,
}

/// What ends a command with `Status::Error`.
enum Failure {
    Message(String),
    Input(InputError),
}

pub fn command_line() -> ExitCode {
    let command = CommandLine::parse().command;
    #[cfg(target_os = "linux")]
    crate::process::groups::end_all_on_signals();
    let status = dispatch(command).unwrap_or_else(|failure| {
        print_aside(&match failure {
            Failure::Message(message) => text::fatal(&message),
            Failure::Input(error) => text::input_error(&error),
        });
        Status::Error
    });
    ExitCode::from(status as u8)
}

fn dispatch(command: Command) -> Result<Status, Failure> {
    match command {
        Command::Check(args) => check::run(*args),
        Command::Explain(args) => on_large_stack(|| inspect::explain(args)),
        Command::Infer(args) => on_large_stack(|| inspect::infer(args)),
        Command::Run(args) => on_large_stack(|| inspect::run(args)),
        Command::Setup => {
            let path = smt::install(|step| print_aside(&format!("{step}\n")))?;
            print(&format!("Z3 is installed at {}\n", path.display()))?;
            Ok(Status::Success)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "obspure", &mut script);
            print(&String::from_utf8_lossy(&script))?;
            Ok(Status::Success)
        }
    }
}

fn on_large_stack(
    command: impl FnOnce() -> Result<Status, Failure> + Send + 'static,
) -> Result<Status, Failure> {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(command);
    let thread = thread.map_err(|error| format!("cannot start a thread: {error}"))?;
    thread.join().unwrap_or_else(|_| Err("a fault in obspure; please report it".to_owned().into()))
}

/// Colour is dropped unless the output is a terminal that wants it. A closed pipe is no error.
fn print(text: &str) -> Result<(), Failure> {
    write_out(anstream::stdout().lock(), text)
}

fn write_out(mut out: impl Write, text: &str) -> Result<(), Failure> {
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}").into())
        }
        _ => Ok(()),
    }
}

fn print_aside(text: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

fn reading(targets: args::Targets) -> Result<Reading, InputError> {
    let args::Targets { functions, all, strict, public_fields, imperative, c } = targets;
    Ok(Reading {
        selection: Selection { functions, all, strict, public_fields },
        overrides: overrides(imperative)?,
        with: c.with,
        include_dirs: c.include_dirs,
        defines: c.defines,
    })
}

fn overrides(args: args::Imperative) -> Result<Overrides, InputError> {
    let texts = args.invariant.into_iter().map(|text| Ok(Source::new("--invariant", text)));
    let sources = texts.chain(args.invariant_file.iter().map(|path| input::read_text(path)));
    let initial = args.init.into_iter().map(|(name, value)| {
        let source = Source::new("--init", format!("{name}={value}"));
        let value = source.span(name.len() + 1..source.text().len());
        InitialValue { name, value, used: false.into() }
    });
    Ok(Overrides {
        invariants: sources.map(|source| source.map(|it| it.whole())).collect::<Result<_, _>>()?,
        ignore_invariants: args.ignore_invariants,
        initial: initial.collect(),
    })
}

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure::Message(message)
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Failure {
        Failure::Input(error)
    }
}
