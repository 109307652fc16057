//! Finds a solver and checks that it is one we can use.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::install::installed_path;
use crate::process;

const VERSION_WAIT: Duration = Duration::from_secs(10);
const ADVICE: &str = "run `obspure setup` to install Z3, or name a solver with --solver";

#[derive(Clone, Debug)]
pub struct SolverProgram {
    pub(super) path: PathBuf,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Z3,
    Cvc5,
}

impl SolverProgram {
    /// `choice` is `z3`, `cvc5` or a path. The error says what to do.
    pub fn locate(choice: Option<&str>) -> Result<SolverProgram, String> {
        let name = choice.unwrap_or("z3");
        let pinned = (name == "z3").then(installed_path).flatten();
        let beside = std::env::current_exe().ok().filter(|_| matches!(name, "z3" | "cvc5"));
        let beside = beside.map(|exe| exe.with_file_name(executable(name)));
        let found = pinned.into_iter().chain(beside).find(|path| path.is_file());
        let path = found
            .or_else(|| which::which(name).ok())
            .ok_or_else(|| format!("cannot find the solver `{name}`: {ADVICE}"))?;
        SolverProgram::at(&path)
    }

    pub(super) fn at(path: &Path) -> Result<SolverProgram, String> {
        let shown = path.display();
        let deadline = Instant::now() + VERSION_WAIT;
        let output = process::run(process::command(path).arg("--version"), Vec::new(), deadline)
            .map_err(|error| format!("cannot run the solver {shown} ({error}): {ADVICE}"))?;
        let (kind, version) = identify(&String::from_utf8_lossy(&output.stdout))
            .ok_or_else(|| format!("the solver {shown} is neither Z3 nor cvc5: {ADVICE}"))?;
        let (name, oldest) = match kind {
            Kind::Z3 => ("Z3", [4, 8, 12]),
            Kind::Cvc5 => ("cvc5", [1, 0, 0]),
        };
        if version.as_slice() < oldest.as_slice() {
            let (version, oldest) = (dotted(&version), dotted(&oldest));
            return Err(format!(
                "the solver {shown} is too old: it is {name} {version}, and obspure needs {oldest} \
                 or later; {ADVICE}"
            ));
        }
        Ok(SolverProgram { path: path.to_owned(), kind })
    }
}

pub(super) fn executable(name: &str) -> String {
    format!("{name}{}", std::env::consts::EXE_SUFFIX)
}

fn identify(banner: &str) -> Option<(Kind, Vec<u32>)> {
    let mut words = banner.lines().next()?.split_whitespace();
    let kind = words.find_map(|word| match word {
        "Z3" => Some(Kind::Z3),
        "cvc5" => Some(Kind::Cvc5),
        _ => None,
    })?;
    let version = words.find(|word| word.starts_with(|first: char| first.is_ascii_digit()))?;
    Some((kind, version.split(['.', '-']).map_while(|part| part.parse().ok()).collect()))
}

fn dotted(version: &[u32]) -> String {
    version.iter().map(u32::to_string).collect::<Vec<_>>().join(".")
}
