//! Runs a Python target in CPython to find two histories that disagree.
//!
//! The search is in `driver/`, in Python, because it works by introspection; `search.py` there is
//! the place to start reading. It asks us for what `front::search` decides for every language.

mod pytest;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{env, fs, io};

use serde::Deserialize;
use serde_json::json;

pub use self::pytest::failing_test;
use super::program::{Module, interpreter};
use crate::front::Execution;
use crate::front::search::{self, Cause, Shortening, Step};
use crate::process::{self, Dialogue};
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
    "__init__" "addresses" "client" "corpus" "decorating" "domains" "episodes" "examples" "explorer"
    "guard" "heap" "history" "inlining" "keys" "lab" "loading" "main" "operations" "orders"
    "outcome" "parent" "prelude" "reach" "replay" "request" "scalars" "search" "settings" "shapes"
    "sites" "stock" "subjects" "surroundings" "values" "witness"
);

const START: &str = "\
import sys
if sys.version_info < (3, 9): sys.exit('--execute needs Python 3.9 or later')
sys.path.insert(0, sys.argv.pop())
from obspure_driver.main import main
main()";

#[derive(Deserialize)]
#[serde(tag = "message", rename_all = "lowercase")]
enum Message {
    Sweep { calls: usize },
    Shorten { steps: usize },
    Cut { made: Option<Range<usize>> },
    Disagreed(Disagreement),
    Agreed,
    Failed { why: String },
}

#[derive(Deserialize)]
struct Disagreement {
    a: Vec<String>,
    b: Vec<String>,
    outcome_a: String,
    outcome_b: String,
    steps: Vec<Step>,
    /// How an earlier call came to share an entry with the last, if it did.
    confusion: Option<Cause>,
}

pub fn run(request: &Request, deadline: Instant) -> Execution {
    match ask_driver(request, deadline) {
        Ok(Some(Disagreement { a, b, outcome_a, outcome_b, steps, confusion })) => {
            let cause = match Cause::of(&steps) {
                Cause::History => confusion.unwrap_or(Cause::History),
                cause => cause,
            };
            let witness = Witness { a, b, outcome_a, outcome_b, choices: Vec::new() };
            Execution::Disagreed(most_precise(request, &cause, &steps), witness)
        }
        Ok(None) => Execution::Agreed,
        Err(message) => {
            let message = format!("`{}` could not be run: {message}", request.function);
            Execution::Failed(Reason::new("cannot-execute", message, request.span))
        }
    }
}

/// The analysis knows the line and the mechanism. Its reason stays unless the run shows another fault.
fn most_precise(request: &Request, cause: &Cause, steps: &[Step]) -> Reason {
    let seen = cause.reason(steps, request.span);
    let Some((suspected, histories)) = &request.suspicion else { return seen };
    let is_same_kind = suspected.code == seen.code;
    let is_same_fault = match cause {
        Cause::History => suspected.code != "shared-result",
        Cause::ConfusesKeys { .. } | Cause::OmitsReceiver => {
            is_same_kind || suspected.code == "key-loses-information"
        }
        Cause::OmitsParameter { name } => {
            (is_same_kind || suspected.code == "key-loses-information")
                && suspected.message.contains(&format!("`{name}`"))
        }
        // Its message says where the address is taken, or else it saw something else.
        Cause::ReusedAddress => is_same_kind && suspected.message.contains("id("),
        Cause::OtherWrites { step } | Cause::Stale { step } => {
            let operation = operation_of(&steps[*step].text);
            is_same_kind && histories.b.iter().any(|step| operation_of(step) == operation)
        }
        Cause::SharedResult | Cause::HalfUpdated { .. } => is_same_kind,
    };
    match (is_same_fault && suspected.code != "depends-on-history", is_same_kind) {
        (true, _) => suspected.clone(),
        (false, true) => Reason { span: suspected.span.clone(), ..seen },
        (false, false) => seen,
    }
}

/// `add` in `obj.add(1)`, `copy` in `other = obj.copy()` and `size` in `obj.size = 2`.
fn operation_of(step: &str) -> &str {
    let head = match step.split_once(" = ") {
        Some((place, value)) if !place.contains(['.', '[', '(']) => value,
        _ => step,
    };
    let path = head.split(['(', '[', ' ']).next().unwrap_or(head);
    path.rsplit('.').next().unwrap_or(path)
}

fn ask_driver(request: &Request, deadline: Instant) -> Result<Option<Disagreement>, String> {
    let no_scratch = |error: io::Error| format!("no scratch folder could be made: {error}");
    let scratch = tempfile::tempdir().map_err(no_scratch)?;
    let working_folder = unpack_driver(scratch.path()).map_err(no_scratch)?;

    let python = interpreter();
    let mut command = process::command(&python);
    command.args(["-B", "-c", START]).arg(scratch.path()).current_dir(&working_folder);
    process::confine(&mut command, &working_folder);
    command.env("TMPDIR", &working_folder);
    command.env("PYTHONHASHSEED", "0").env("OBSPURE_IMPORT_ROOT", &request.module.root);
    if let Some(paths) = env::var_os("PYTHONPATH") {
        // They are relative to our working folder, not to the driver's.
        let absolute = env::split_paths(&paths).map(|path| absolute(&path));
        command.env("PYTHONPATH", env::join_paths(absolute).unwrap_or(paths));
    }
    let mut driver = Dialogue::start(&mut command, deadline).map_err(|error| {
        let python = python.display();
        format!("`{python}` did not start ({error}); set OBSPURE_PYTHON to the Python to use")
    })?;
    let (mut reply, mut shortening) = (request_as_json(request, deadline), Shortening::default());
    loop {
        let line = driver.exchange(reply.to_string()).map_err(|error| match error.kind() {
            io::ErrorKind::TimedOut => "time ran out; a larger --timeout may help".to_owned(),
            _ => error.to_string(),
        })?;
        let unread = |error| format!("Python's answer could not be read: {error}");
        reply = match serde_json::from_str(&line).map_err(unread)? {
            Message::Sweep { calls } => json!(search::sweeps(calls)),
            Message::Shorten { steps } => {
                shortening = Shortening::new(steps);
                json!(shortening.cuts())
            }
            Message::Cut { made } => {
                shortening.record(made);
                json!(shortening.cuts())
            }
            Message::Disagreed(found) => return Ok(Some(found)),
            Message::Agreed => return Ok(None),
            Message::Failed { why } => return Err(why),
        };
    }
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
    json!({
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
