//! One run of the checker: files to front ends to `decide`, on worker threads.

use std::any::Any;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::decide::{self, decide, premises};
use crate::files::{self, Filter, Kind};
use crate::front::imperative::{self, Overrides};
use crate::front::{Selection, Target, c, python};
use crate::input;
use crate::smt::{Solver, SolverProgram};
use crate::verdict::{Finding, InputError, Reason, Verdict};

/// Enough for every pass at the nesting limit. Only the part that is used takes memory.
pub const STACK_BYTES: usize = 512 << 20;

pub struct Request {
    pub paths: Vec<PathBuf>,
    pub filter: Filter,
    pub shard: Option<Shard>,
    pub reading: Reading,
    pub deciding: decide::Options,
    pub solver: Option<String>,
    pub jobs: Option<NonZeroUsize>,
}

/// How files become targets.
#[derive(Default)]
pub struct Reading {
    pub selection: Selection,
    pub overrides: Overrides,
    pub with: Vec<PathBuf>,
    pub include_dirs: Vec<PathBuf>,
    pub defines: Vec<String>,
}

/// Every `count`th file, starting at `index`.
#[derive(Clone, Copy)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

/// In the order of the files and of their targets, whatever the number of workers.
pub struct Scan {
    /// The files that were read without an error.
    pub files: Vec<PathBuf>,
    pub findings: Vec<Finding>,
    pub errors: Vec<InputError>,
    /// The imports that cannot be resolved, in the files that have a target. Each module comes once.
    pub unresolved: Vec<Reason>,
    /// How many findings have been taken out as too mild to report.
    pub below_min_severity: usize,
}

pub enum Progress<'a> {
    Files(usize),
    Deciding(&'a Target),
    FileDone,
}

/// The error is for what stops the whole run: bad usage, or no solver.
pub fn scan(request: &Request, progress: &(dyn Fn(Progress) + Sync)) -> Result<Scan, String> {
    let found = files::find(&request.paths, &request.filter)?;
    let front_ends = FrontEnds::new(&request.reading, &found.files, request.deciding.timeout);
    let Shard { index, count } = request.shard.unwrap_or(Shard { index: 0, count: 1 });
    let files: Vec<&PathBuf> = found.files.iter().skip(index).step_by(count).collect();
    progress(Progress::Files(files.len()));

    let workers = Workers::start(request)?;
    let check_file = |path: &&PathBuf| {
        let findings = front_ends.targets(path).map(|targets| {
            let started = targets.into_par_iter().with_max_len(1);
            let started = started.inspect(|target| progress(Progress::Deciding(target)));
            started.map(|target| workers.decide(&target)).collect::<Vec<_>>()
        });
        progress(Progress::FileDone);
        findings
    };
    let checked: Vec<_> =
        workers.pool.install(|| files.par_iter().with_max_len(1).map(check_file).collect());

    let other_errors = front_ends.c.other_errors();
    let python_files = files.iter().zip(&checked).filter(|(path, result)| {
        matches!(Kind::of(path), Ok(Kind::Python)) && result.as_ref().is_ok_and(|it| !it.is_empty())
    });
    let mut unresolved: Vec<Reason> = workers.pool.install(|| {
        python_files.flat_map(|(path, _)| front_ends.python.unresolved_imports(path)).collect()
    });
    let mut named = FxHashSet::default();
    unresolved.retain(|note| named.insert(note.message.clone()));
    // Syntax trees are freed by recursion, which needs a worker's stack.
    workers.pool.install(|| drop(front_ends));

    let mut scan = Scan {
        files: Vec::new(),
        findings: Vec::new(),
        errors: found.errors,
        unresolved,
        below_min_severity: 0,
    };
    for (path, result) in files.into_iter().zip(checked) {
        match result {
            Ok(findings) => {
                scan.files.push(path.clone());
                scan.findings.extend(findings);
            }
            Err(error) => scan.errors.push(error),
        }
    }
    scan.errors.extend(other_errors);
    // A bad file that many others depend on is reported once.
    let mut seen = FxHashSet::default();
    scan.errors.retain(|error| {
        let place = error.span.as_ref().map(|span| span.bytes());
        seen.insert((error.file.clone(), place, error.message.clone()))
    });
    if scan.errors.is_empty() && count == 1 {
        let names: Vec<&str> = scan.findings.iter().map(|found| found.function.as_str()).collect();
        request.reading.all_matched(&names)?;
    }
    Ok(scan)
}

impl Reading {
    /// Fails if `--function` or `--init` gave a name that no file has.
    pub fn all_matched(&self, targets: &[&str]) -> Result<(), String> {
        let mut functions = self.selection.functions.iter();
        if let Some(name) = functions.find(|name| !targets.contains(&name.as_str())) {
            return Err(format!("--function: no checked file defines `{name}`"));
        }
        match self.overrides.initial.iter().find(|given| !given.used.load(Ordering::Relaxed)) {
            Some(given) => {
                Err(format!("--init: no .op or .bpl file has a global `{}`", given.name))
            }
            None => Ok(()),
        }
    }
}

pub struct FrontEnds<'a> {
    reading: &'a Reading,
    c: c::Project,
    pub python: python::Project,
}

impl<'a> FrontEnds<'a> {
    pub fn new(reading: &'a Reading, files: &[PathBuf], timeout: Duration) -> FrontEnds<'a> {
        let c_files = files.iter().filter(|file| matches!(Kind::of(file), Ok(Kind::C)));
        let c_options = c::Options {
            with: reading.with.clone(),
            include_dirs: reading.include_dirs.clone(),
            defines: reading.defines.clone(),
            timeout,
        };
        let c = c::Project::new(c_options, c_files.cloned().collect(), reading.selection.clone());
        FrontEnds { reading, c, python: python::Project::new(files, timeout) }
    }

    pub fn targets(&self, path: &Path) -> Result<Vec<Target>, InputError> {
        let Reading { selection, overrides, .. } = self.reading;
        let read = || match Kind::of(path)? {
            Kind::Imperative(dialect) => {
                Ok(imperative::lower(&input::read(path)?, dialect, overrides)?.targets(selection))
            }
            Kind::Python => self.python.targets(path, selection),
            Kind::C => self.c.targets(path),
        };
        catch_unwind(AssertUnwindSafe(read))
            .unwrap_or_else(|panic| Err(InputError::in_file(path, describe_panic(&*panic))))
    }
}

struct Workers<'a> {
    options: &'a decide::Options,
    program: SolverProgram,
    /// One for each thread. They come first, to be stopped while their threads still live.
    solvers: Vec<Mutex<Solver>>,
    pool: rayon::ThreadPool,
}

impl<'a> Workers<'a> {
    fn start(request: &'a Request) -> Result<Workers<'a>, String> {
        let program = SolverProgram::locate(request.solver.as_deref())?;
        let jobs =
            request.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(jobs).stack_size(STACK_BYTES).build();
        let pool = pool.map_err(|error| format!("cannot start {jobs} workers: {error}"))?;
        let solvers = (0..jobs).map(|_| Mutex::new(Solver::new(&program))).collect();
        Ok(Workers { options: &request.deciding, program, solvers, pool })
    }

    fn decide(&self, target: &Target) -> Finding {
        let slot = &self.solvers[self.pool.current_thread_index().unwrap_or(0)];
        let mut solver = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let decided = catch_unwind(AssertUnwindSafe(|| {
            let finding = decide(target, self.options, &mut solver);
            premises::settle(target, finding, self.options, &mut solver)
        }));
        let mut finding = decided.unwrap_or_else(|panic| {
            *solver = Solver::new(&self.program);
            let reason = Reason::new("internal-error", describe_panic(&*panic), &target.span);
            let unknown = Finding::new(&target.name, &target.span, Verdict::Unknown);
            Finding { reason: Some(reason), ..unknown }
        });
        target.apply_acceptance(&mut finding);
        finding
    }
}

pub fn describe_panic(panic: &(dyn Any + Send)) -> String {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let text = formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    format!("a fault in obspure stopped the analysis ({text}); please report it")
}
