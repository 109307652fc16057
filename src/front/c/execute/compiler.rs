//! Builds programs around the real file.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::front::c::build::{Invocation, find_clang};
use crate::front::c::link::Linked;
use crate::process;

/// For one file of the library. It is compiled once for all targets, so on none's own time.
const COMPILE_TIME: Duration = Duration::from_secs(60);

/// What the library's other functions need may be missing. A call of it crashes, with no outcome.
pub const LINK_FLAGS: &[&str] = if cfg!(target_os = "macos") {
    &["-lm", "-Wl,-undefined,dynamic_lookup"]
} else {
    &["-lm", "-no-pie", "-Wl,--unresolved-symbols=ignore-all"]
};

const TRAP: &[&str] =
    &["-fsanitize=undefined,float-cast-overflow", "-fsanitize-undefined-trap-on-error"];
const ADDRESSES: &str = "-fsanitize=address";
/// With these, a read of memory that was never written changes the outcome.
const FILL_LOCALS: &str = "-ftrivial-auto-var-init=pattern";
const FILL_HEAP: &str = "detect_leaks=0:max_malloc_fill_size=1073741824:hard_rss_limit_mb=2048";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Plain,
    /// Stops at the undefined behaviour that is cheap to detect.
    Trapping,
    /// Stops at all that this compiler can detect.
    Sanitized,
}

/// The library's files, each compiled when it is first needed.
pub struct Objects {
    folder: OnceLock<Result<TempDir, String>>,
    compiled: Vec<[OnceLock<Result<PathBuf, String>>; 2]>,
}

/// A scratch folder in which programs around one unit are built and run.
pub struct Workshop<'a> {
    linked: &'a Linked,
    objects: &'a Objects,
    unit: usize,
    others: Vec<usize>,
    folder: TempDir,
    deadline: Instant,
}

impl Objects {
    pub fn new(units: usize) -> Objects {
        Objects {
            folder: OnceLock::new(),
            compiled: (0..units).map(|_| Default::default()).collect(),
        }
    }

    fn get(
        &self,
        unit: usize,
        invocation: &Invocation,
        sanitized: bool,
    ) -> Result<PathBuf, String> {
        let compile = || {
            let folder = self.folder.get_or_init(scratch).as_ref()?;
            let object = folder.path().join(format!("{unit}-{sanitized}.o"));
            let mut command = compiler(if sanitized { Mode::Sanitized } else { Mode::Plain })?;
            command.args(invocation.flags()).arg(format!("-Dmain=library_main{unit}"));
            build(
                command.arg("-c").arg(invocation.argument()).arg("-o").arg(&object),
                Instant::now() + COMPILE_TIME,
            )?;
            Ok(object)
        };
        self.compiled[unit][usize::from(sanitized)].get_or_init(compile).clone()
    }
}

impl<'a> Workshop<'a> {
    pub fn new(
        linked: &'a Linked,
        objects: &'a Objects,
        unit: usize,
        others: Vec<usize>,
        deadline: Instant,
    ) -> Result<Workshop<'a>, String> {
        Ok(Workshop { linked, objects, unit, others, folder: scratch()?, deadline })
    }

    pub fn has_time(&self) -> bool {
        Instant::now() < self.deadline
    }

    /// `driver` is compiled as the end of the unit's file, and `support` as a file of its own.
    pub fn build(
        &self,
        name: &str,
        mode: Mode,
        driver: &str,
        support: Option<&str>,
    ) -> Result<PathBuf, String> {
        let write = |suffix: &str, text: &str| {
            let path = self.folder.path().join(format!("{name}{suffix}"));
            std::fs::write(&path, text)
                .map(|()| path)
                .map_err(|error| format!("cannot write a scratch file: {error}"))
        };
        let (invocation, program) =
            (&self.linked.unit(self.unit).invocation, self.folder.path().join(name));
        let mut command = compiler(mode)?;
        command
            .args(invocation.flags())
            .args(["-Dmain=library_main", "-include"])
            .arg(invocation.argument());
        command.arg(write(".c", &format!("#undef main\n{driver}"))?);
        if let Some(support) = support {
            let object = program.with_extension("o");
            build(
                compiler(Mode::Plain)?
                    .arg("-c")
                    .arg(write("-support.c", support)?)
                    .arg("-o")
                    .arg(&object),
                self.deadline,
            )?;
            command.arg(object);
        }
        for &other in &self.others {
            command.arg(self.objects.get(
                other,
                &self.linked.unit(other).invocation,
                mode == Mode::Sanitized,
            )?);
        }
        build(command.args(LINK_FLAGS).arg("-o").arg(&program), self.deadline)?;
        Ok(program)
    }

    pub fn run(&self, program: &Path, args: &[&str], input: Vec<u8>) -> Option<Output> {
        let mut command = process::command(program);
        command.args(args).current_dir(self.folder.path()).env("ASAN_OPTIONS", FILL_HEAP);
        process::confine(&mut command, self.folder.path());
        process::run(&mut command, input, self.deadline).ok()
    }
}

fn scratch() -> Result<TempDir, String> {
    tempfile::Builder::new()
        .prefix("obspure-")
        .tempdir()
        .map_err(|error| format!("cannot make a scratch folder: {error}"))
}

fn compiler(mode: Mode) -> Result<Command, String> {
    static SANITIZERS: OnceLock<Vec<OsString>> = OnceLock::new();
    let program = which::which("cc")
        .ok()
        .or(find_clang().map(Path::to_owned))
        .ok_or("there is no `cc` on PATH")?;
    let mut command = process::command(&program);
    command.args(["-w", "-fcommon"]);
    match mode {
        Mode::Plain => &mut command,
        Mode::Trapping => command.args(TRAP),
        Mode::Sanitized => {
            let choices = [&[ADDRESSES, FILL_LOCALS][..], &[ADDRESSES], &[FILL_LOCALS]];
            let working = || {
                choices
                    .into_iter()
                    .find(|flags| works(&program, flags).is_some())
                    .unwrap_or_default()
            };
            command
                .args(TRAP)
                .args(SANITIZERS.get_or_init(|| working().iter().map(OsString::from).collect()))
        }
    };
    Ok(command)
}

/// A sanitizer's library may be missing, or may not run on this kernel.
fn works(compiler: &Path, flags: &[&str]) -> Option<()> {
    let (folder, deadline) = (scratch().ok()?, Instant::now() + COMPILE_TIME);
    let program = folder.path().join("probe");
    let mut command = process::command(compiler);
    command.args(flags).args(["-x", "c", "-"]).args(LINK_FLAGS).arg("-o").arg(&program);
    process::run(&mut command, b"int main(void) { return 0; }".into(), deadline).ok()?;
    let ran = process::run(
        process::command(program).env("ASAN_OPTIONS", FILL_HEAP),
        Vec::new(),
        deadline,
    )
    .ok()?;
    ran.status.success().then_some(())
}

fn build(command: &mut Command, deadline: Instant) -> Result<(), String> {
    let output = process::run(command, Vec::new(), deadline)
        .map_err(|error| format!("cannot run `cc`: {error}"))?;
    let diagnostics = String::from_utf8_lossy(&output.stderr);
    let first = diagnostics
        .lines()
        .find_map(|line| line.split_once("error: "))
        .map_or("", |(_, message)| message);
    if output.status.success() { Ok(()) } else { Err(format!("`cc` failed: {first}")) }
}
