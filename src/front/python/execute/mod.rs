//! Runs a Python target in CPython to find two histories that disagree.
//!
//! The search is in `driver/`, in Python, because it works by introspection. `main.py` there reads
//! a request as JSON and answers in JSON; `search.py` is the place to start reading.

mod pytest;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{env, fs, io};

use serde::Deserialize;

pub use self::pytest::failing_test;
use super::program::{Module, interpreter};
use crate::front::Execution;
use crate::process;
use crate::source::Span;
use crate::verdict::{Reason, Witness};

pub struct Request<'a> {
    /// Qualified within its module.
    pub function: &'a str,
    /// Its name in its definition, in the file to import.
    pub span: &'a Span,
    pub module: &'a Module,
    pub strict: bool,
    /// Functions that touch the target's state, to be tried first.
    pub related: Vec<String>,
    /// What the static analysis suspects, if anything.
    pub suspicion: Option<(Reason, Witness)>,
}

/// The share of the time left that the driver may plan with, so that it answers before it is killed.
const PLANNED_SHARE: f64 = 0.9;

macro_rules! driver_files {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("driver/", $name, ".py")))),*] };
}

const DRIVER: &[(&str, &str)] = &driver_files!(
    "__init__" "client" "domains" "episodes" "explain" "guard" "heap" "history" "lab" "loading"
    "main" "operations" "orders" "outcome" "reach" "replay" "request" "scalars" "search" "settings"
    "shapes" "values" "witness"
);

const START: &str = "\
import sys
if sys.version_info < (3, 9): sys.exit('--execute needs Python 3.9 or later')
sys.path.insert(0, sys.argv.pop())
from obspure_driver.main import main
main()";

#[derive(Deserialize)]
#[serde(tag = "result", rename_all = "lowercase")]
enum Answer {
    Disagreed {
        a: Vec<String>,
        b: Vec<String>,
        outcome_a: String,
        outcome_b: String,
        code: Fault,
        message: String,
        help: String,
    },
    Agreed,
    Failed {
        message: String,
    },
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Fault {
    DependsOnHistory,
    HalfUpdatedOnError,
    KeyLosesInformation,
    KeyOmitsArgument,
    OtherProcedureWrites,
    SharedResult,
    StaleAfterSetter,
}

pub fn run(request: &Request, deadline: Instant) -> Execution {
    match ask_driver(request, deadline) {
        Ok(Answer::Disagreed { a, b, outcome_a, outcome_b, code, message, help }) => {
            // The static analysis knows the line to blame, if it saw the same fault.
            let suspected = request.suspicion.as_ref().map(|(reason, _)| reason);
            let same_fault = suspected.filter(|reason| reason.code == code.code());
            let span = same_fault.map_or(request.span, |reason| &reason.span);
            let reason = Reason::new(code.code(), message, span).with_help(help);
            let witness = Witness { a, b, outcome_a, outcome_b, choices: Vec::new() };
            Execution::Disagreed(reason, witness)
        }
        Ok(Answer::Agreed) => Execution::Agreed,
        Ok(Answer::Failed { message }) | Err(message) => {
            let message = format!("`{}` could not be run: {message}", request.function);
            Execution::Failed(Reason::new("cannot-execute", message, request.span))
        }
    }
}

fn ask_driver(request: &Request, deadline: Instant) -> Result<Answer, String> {
    let no_scratch = |error: io::Error| format!("no scratch folder could be made: {error}");
    let scratch = tempfile::tempdir().map_err(no_scratch)?;
    let working_folder = unpack_driver(scratch.path()).map_err(no_scratch)?;

    let python = interpreter();
    let mut command = process::command(&python);
    command.args(["-B", "-c", START]).arg(scratch.path()).current_dir(&working_folder);
    process::confine(&mut command, &working_folder);
    command.env("PYTHONHASHSEED", "0").env("OBSPURE_IMPORT_ROOT", &request.module.root);
    if let Some(paths) = env::var_os("PYTHONPATH") {
        // They are relative to our working folder, not to the driver's.
        let absolute = env::split_paths(&paths).map(|path| absolute(&path));
        command.env("PYTHONPATH", env::join_paths(absolute).unwrap_or(paths));
    }
    let input = request_as_json(request, deadline).to_string().into_bytes();
    let output =
        process::run(&mut command, input, deadline).map_err(|error| match error.kind() {
            io::ErrorKind::TimedOut => "time ran out; a larger --timeout may help".to_owned(),
            _ => format!(
                "`{}` did not start ({error}); set OBSPURE_PYTHON to the Python to use",
                python.display()
            ),
        })?;
    serde_json::from_slice(&output.stdout).map_err(|_| {
        let complaint = String::from_utf8_lossy(&output.stderr);
        let last_line = complaint.lines().next_back().map(str::to_owned);
        last_line.unwrap_or_else(|| format!("Python ended without an answer ({})", output.status))
    })
}

/// Returns an empty folder for the checked code to run in.
fn unpack_driver(scratch: &Path) -> io::Result<PathBuf> {
    let (package, working_folder) = (scratch.join("obspure_driver"), scratch.join("work"));
    fs::create_dir(&package)?;
    fs::create_dir(&working_folder)?;
    for (name, text) in DRIVER {
        fs::write(package.join(format!("{name}.py")), text)?;
    }
    Ok(working_folder)
}

fn request_as_json(request: &Request, deadline: Instant) -> serde_json::Value {
    let (function, declarations) = (request.function, &request.module.declarations);
    let last_part = |name: &str| name.rsplit('.').next().unwrap_or(name).to_owned();
    let histories = request.suspicion.iter().flat_map(|(_, witness)| [&witness.b, &witness.a]);
    serde_json::json!({
        "file": request.module.file.to_string_lossy(),
        "function": function,
        "seconds": deadline.saturating_duration_since(Instant::now()).as_secs_f64() * PLANNED_SHARE,
        "settings": declarations.settings().map(last_part).collect::<Vec<_>>(),
        "related": request.related.iter().map(|name| last_part(name)).collect::<Vec<_>>(),
        "histories": histories.collect::<Vec<_>>(),
        "types": declarations.parameter_types(function).collect::<BTreeMap<_, _>>(),
        "strict": request.strict,
        "allow_shared_result": declarations.shared_result(function).is_some(),
    })
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.join("."))
}

impl Fault {
    fn code(self) -> &'static str {
        match self {
            Fault::DependsOnHistory => "depends-on-history",
            Fault::HalfUpdatedOnError => "half-updated-on-error",
            Fault::KeyLosesInformation => "key-loses-information",
            Fault::KeyOmitsArgument => "key-omits-argument",
            Fault::OtherProcedureWrites => "other-procedure-writes",
            Fault::SharedResult => "shared-result",
            Fault::StaleAfterSetter => "stale-after-setter",
        }
    }
}
