//! Runs clang on one file.

use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{OnceLock, mpsc};
use std::thread;

use super::Invocation;
use crate::front::c::LEAST_LOADING_TIME;
use crate::front::c::read::Files;
use crate::process::{self, deadline_in};
use crate::verdict::InputError;

const MAX_TREE_BYTES: usize = 1 << 30;
/// Lower than for other languages, since clang's output grows with its square.
const MAX_NESTING: usize = 1000;
/// clang indents each level of the tree by this many spaces.
const INDENT: usize = 4;

impl Invocation {
    /// The file's syntax tree as JSON. An option that keeps clang from giving one is put on record.
    pub fn syntax_tree(&mut self) -> Result<Vec<u8>, InputError> {
        let error = match self.dump() {
            Ok(tree) => return Ok(tree),
            Err(error) => error,
        };
        // The headers for another machine are often missing.
        let is_machine = |name: &str| self.recorded.unmodelled.iter().any(|known| known == name);
        let (kept, refused): (Vec<_>, Vec<_>) =
            self.recorded.passed.iter().cloned().partition(|option| {
                let name = option[0].to_string_lossy();
                !is_machine(&name) && (option.len() > 1 || is_accepted(&name))
            });
        if refused.is_empty() {
            return Err(error);
        }
        self.recorded.passed = kept;
        for option in refused {
            let name = option[0].to_string_lossy();
            if self.recorded.unmodelled_floats.iter().any(|known| *known == name) {
                self.recorded.is_incomplete = true;
            } else {
                self.recorded.reject(&name);
            }
        }
        self.dump()
    }

    /// The file as LLVM assembly, which shows what the syntax tree leaves out for the linker.
    pub fn assembly(&self) -> Result<String, InputError> {
        self.output(&["-S", "-emit-llvm", "-Xclang", "-disable-llvm-passes", "-o", "-"])
    }

    /// The file as C in clang's own layout, with its macros expanded.
    pub fn expanded(&self) -> Result<String, InputError> {
        self.output(&["-fsyntax-only", "-Xclang", "-ast-print"])
    }

    fn output(&self, options: &[&str]) -> Result<String, InputError> {
        let mut command = self.command()?;
        command.args(options);
        let output =
            process::run(&mut command, Vec::new(), deadline_in(self.time)).map_err(|error| {
                InputError::in_file(&self.path, format!("cannot run clang: {error}"))
            })?;
        if !output.status.success() {
            return Err(self.first_error(&String::from_utf8_lossy(&output.stderr)));
        }
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    fn command(&self) -> Result<Command, InputError> {
        let missing =
            "checking C needs clang, which is not on PATH; install it (`apt install clang`)";
        let clang = find_clang().ok_or_else(|| InputError::in_file(&self.path, missing))?;
        let mut command = process::command(clang);
        command.stdin(Stdio::null());
        command.args(["-Wno-everything", "-ferror-limit=1", "-fno-caret-diagnostics"]);
        // Keeps glibc's `isalpha` and its like as calls, not lookups in a hidden table.
        command.arg("-D__NO_CTYPE").args(self.flags()).args(["-x", "c"]).arg(self.argument());
        Ok(command)
    }

    fn dump(&self) -> Result<Vec<u8>, InputError> {
        let fail = |message: String| InputError::in_file(&self.path, message);
        let mut command = self.command()?;
        command.args(["-fsyntax-only", "-Xclang", "-ast-dump=json"]);
        let failed = |error: io::Error| fail(format!("cannot run clang: {error}"));
        let mut child = process::Child(command.spawn().map_err(failed)?);
        let (stdout, stderr) = (child.0.stdout.take(), child.0.stderr.take());
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || sender.send(stdout.map(without_indentation)));
        let diagnostics = thread::spawn(move || {
            let mut text = Vec::new();
            stderr.map(|mut stream| stream.read_to_end(&mut text));
            String::from_utf8_lossy(&text).into_owned()
        });
        let Ok(Some(tree)) = receiver.recv_timeout(self.time) else {
            let seconds = self.time.as_secs();
            return Err(fail(format!("clang did not finish in {seconds} s; raise --timeout")));
        };
        let tree = tree.map_err(fail)?;
        if child.0.wait().map_err(failed)?.success() {
            return Ok(tree);
        }
        Err(self.first_error(&diagnostics.join().unwrap_or_default()))
    }

    fn first_error(&self, diagnostics: &str) -> InputError {
        let found = diagnostics.lines().find_map(|line| {
            line.split_once(": fatal error: ").or_else(|| line.split_once(": error: "))
        });
        let Some((place, message)) = found else {
            let own = diagnostics.lines().find_map(|line| line.strip_prefix("error: "));
            let crashed = "clang crashed on this file; it may be nested too deeply";
            return InputError::in_file(&self.path, own.unwrap_or(crashed));
        };
        let hint =
            if message.ends_with("file not found") { "; name its folder with `-I`" } else { "" };
        let span = || {
            let (rest, column) = place.rsplit_once(':')?;
            let (file, line) = rest.rsplit_once(':')?;
            Files::new(self).ok()?.position(file, line.parse().ok()?, column.parse().ok()?)
        };
        match span() {
            Some(span) if span.source().path() == self.path => {
                InputError::at(&span, format!("{message}{hint}"))
            }
            _ => InputError::in_file(&self.path, format!("{place}: {message}{hint}")),
        }
    }
}

/// `clang`, or else the newest `clang-N`.
pub fn find_clang() -> Option<&'static Path> {
    static FOUND: OnceLock<Option<PathBuf>> = OnceLock::new();
    let versions = (11..=30).rev().map(|version| format!("clang-{version}"));
    let mut names = std::iter::once("clang".to_owned()).chain(versions);
    FOUND.get_or_init(|| names.find_map(|name| which::which(name).ok())).as_deref()
}

fn is_accepted(option: &str) -> bool {
    run_on_nothing(&["-fsyntax-only", option]).is_some_and(|output| output.status.success())
}

/// Whether a header is the compiler's or the system's.
pub fn is_system_header(path: &Path) -> bool {
    static FOLDERS: OnceLock<Vec<PathBuf>> = OnceLock::new();
    let folders = FOLDERS.get_or_init(|| {
        let report = run_on_nothing(&["-E", "-v"]).map(|output| output.stderr).unwrap_or_default();
        let report = String::from_utf8_lossy(&report);
        let listed = report.lines().skip_while(|line| !line.starts_with("#include <"));
        let folders =
            listed.filter_map(|line| Path::new(line.strip_prefix(' ')?).canonicalize().ok());
        folders.filter(|folder| !folder.starts_with("/usr/local/include")).collect()
    });
    path.canonicalize().is_ok_and(|path| folders.iter().any(|folder| path.starts_with(folder)))
}

fn run_on_nothing(options: &[&str]) -> Option<std::process::Output> {
    let mut command = process::command(find_clang()?);
    command.args(options).args(["-x", "c", "-"]);
    process::run(&mut command, Vec::new(), deadline_in(LEAST_LOADING_TIME)).ok()
}

/// Indentation is most of clang's output, and grows with the square of the nesting.
fn without_indentation(stream: impl Read) -> Result<Vec<u8>, String> {
    let mut reader = BufReader::with_capacity(1 << 16, stream);
    let (mut tree, mut line) = (Vec::new(), Vec::new());
    while reader.read_until(b'\n', &mut line).map_err(|error| error.to_string())? > 0 {
        let content = line.trim_ascii_start();
        if line.len() - content.len() > MAX_NESTING * INDENT {
            return Err(format!("the code is nested more than {MAX_NESTING} levels deep"));
        }
        if tree.len() > MAX_TREE_BYTES {
            return Err("the file's syntax tree is larger than 1 GiB".to_owned());
        }
        tree.extend_from_slice(content);
        line.clear();
    }
    Ok(tree)
}
