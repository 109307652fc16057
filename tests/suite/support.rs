//! Runs the binary in a folder, and reads what it printed.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn command(folder: &Path, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_obspure"));
    command.current_dir(folder).args(args).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command
}

pub fn obspure(folder: &Path, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Run {
    Run::of(&mut command(folder, args))
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        Run {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Asserts the exit status, and that standard output or error has the text.
    #[track_caller]
    pub fn says(&self, status: i32, text: &str) {
        let said = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(self.status == Some(status) && said, "expected {status} and {text:?}, got {self}");
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self}"))
    }
}

impl std::fmt::Display for Run {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "exit status {:?}\n{}{}", self.status, self.stdout, self.stderr)
    }
}

/// A temporary folder of source files.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    /// `line` is split into arguments as a shell would.
    pub fn command(&self, line: &str) -> Command {
        command(self.path(), shlex::split(line).unwrap())
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    /// The JSON report of `obspure check`.
    pub fn check(&self, args: &str) -> Value {
        self.run(&format!("check --format json {args}")).json()
    }
}

/// One string field of each item in a JSON array.
pub fn each<'a>(items: &'a Value, field: &str) -> Vec<&'a str> {
    items.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap()).collect()
}

pub const PURE: &str = "\
int memo[] := 0;
int double(int n) {
  if (memo[n] == 0) { memo[n] := 2 * n; }
  return memo[n];
}
";

pub const IMPURE: &str = "\
int memo[] := 0;
int add(int a, int b) {
  if (memo[a] == 0) { memo[a] := a + b; }
  return memo[a];
}
";

/// Impure, but only after more calls than any search makes.
pub const UNKNOWN: &str = "\
int calls := 0;
int late() {
  calls := calls + 1;
  if (calls > 1000000000) { return 0; }
  return 1;
}
";
