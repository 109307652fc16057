//! Installs the pinned Z3 for the current user.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::locate::{SolverProgram, executable};
use crate::process;

const PINNED_VERSION: &str = "5.5.0.0";
const DOWNLOAD_WAIT: Duration = Duration::from_secs(600);

/// Takes the `z3` binary out of the `z3-solver` wheel, unless it is installed already.
pub fn install(announce: impl FnOnce(&str)) -> Result<PathBuf, String> {
    let destination =
        installed_path().ok_or("cannot tell where to install Z3: set HOME or XDG_DATA_HOME")?;
    if SolverProgram::at(&destination).is_ok() {
        return Ok(destination);
    }
    let folder = destination.parent().unwrap_or(Path::new("."));
    let cannot_write = |error| format!("cannot write to {}: {error}", folder.display());
    fs::create_dir_all(folder).map_err(cannot_write)?;
    // In the same folder, so that the last step is an atomic rename.
    let scratch = tempfile::tempdir_in(folder).map_err(cannot_write)?;
    announce(&format!("Installing Z3 {PINNED_VERSION} with pip in {}", folder.display()));
    download(scratch.path())?;
    let binary = scratch.path().join("bin").join(executable("z3"));
    SolverProgram::at(&binary)?;
    fs::rename(&binary, &destination).map_err(cannot_write)?;
    Ok(destination)
}

pub(super) fn installed_path() -> Option<PathBuf> {
    let folder = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let data = folder("XDG_DATA_HOME").or_else(|| Some(env::home_dir()?.join(".local/share")))?;
    Some(data.join("obspure").join(format!("z3-{PINNED_VERSION}")).join(executable("z3")))
}

fn download(target: &Path) -> Result<(), String> {
    let python = which::which("python3")
        .or_else(|_| which::which("python"))
        .map_err(|_| "installing Z3 needs Python with pip, and there is no `python3` on PATH")?;
    let mut pip = process::command(python);
    pip.args([
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-compile",
        "--only-binary=:all:",
    ])
    .arg("--target")
    .arg(target)
    .arg(format!("z3-solver=={PINNED_VERSION}"));
    let output = process::run(&mut pip, Vec::new(), Instant::now() + DOWNLOAD_WAIT)
        .map_err(|error| format!("cannot run pip: {error}"))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(format!(
            "pip could not install z3-solver {PINNED_VERSION}: {}",
            complaint.trim()
        ));
    }
    Ok(())
}
