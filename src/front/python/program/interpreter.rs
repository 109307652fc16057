//! The project's Python: the one whose modules are read, and the one that `--execute` runs.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustc_hash::FxHashSet;

use crate::process;

const PATIENCE: Duration = Duration::from_secs(20);

/// Where it finds modules. It is empty if there is no Python.
#[derive(Default, serde::Deserialize)]
pub struct Installation {
    pub path: Vec<PathBuf>,
    /// Modules inside the interpreter, which no file can hide.
    pub builtin: FxHashSet<String>,
    /// Where editable installs keep each of their top modules.
    pub editable: BTreeMap<String, PathBuf>,
}

pub fn command() -> PathBuf {
    let in_environment = |folder: OsString| Path::new(&folder).join("bin/python").into();
    let set = |name| env::var_os(name).filter(|value| !value.is_empty());
    let chosen = set("OBSPURE_PYTHON").or_else(|| set("VIRTUAL_ENV").map(in_environment));
    let name = chosen.unwrap_or_else(|| "python3".into());
    let absolute = |found: PathBuf| std::path::absolute(&found).unwrap_or(found);
    which::which(&name).map_or_else(|_| name.into(), absolute)
}

/// The folders of `PYTHONPATH`.
pub fn extra_path() -> Vec<PathBuf> {
    let value = env::var_os("PYTHONPATH").filter(|value| !value.is_empty());
    let absolute = |folder: PathBuf| std::path::absolute(folder.join(".")).ok();
    value.iter().flat_map(env::split_paths).filter_map(absolute).collect()
}

impl Installation {
    /// No checked code may run, so Python is not shown `PYTHONPATH` or the working folder.
    pub fn ask() -> Installation {
        let mut python = process::command(command());
        python.args(["-E", "-c", include_str!("installation.py")]);
        let output = process::run(&mut python, Vec::new(), process::deadline_in(PATIENCE)).ok();
        let last_line =
            output.as_ref().and_then(|it| it.stdout.trim_ascii().rsplit(|&b| b == b'\n').next());
        last_line.and_then(|line| serde_json::from_slice(line).ok()).unwrap_or_default()
    }
}
