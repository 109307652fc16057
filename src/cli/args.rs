//! The command line's grammar and help.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::api::DEFAULT_TIMEOUT_SECONDS;
use crate::check::Shard;
use crate::verdict::Severity;

const MAX_TIMEOUT_SECONDS: f64 = 1e6;

const EXIT_STATUS: &str = "Exit status:
  0  every target is proved
  1  some target is impure or suspect
  2  bad input, bad usage or no solver
  3  otherwise, some target is unknown";

/// Proves that a cache never changes what a function returns, or shows two histories that disagree
#[derive(Parser)]
#[command(name = "obspure", version, after_help = EXIT_STATUS)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Decide the caches in files or folders (.py, .c, .op, .bpl)
    #[command(after_help = EXIT_STATUS)]
    Check(Box<Check>),
    /// Print the transformed body, post and vc
    Explain(Explain),
    /// Print the candidates I0, I1, ... and the invariant that held
    Infer(Infer),
    /// Run a history of a .op or .bpl library
    Run(Run),
    /// Install the pinned Z3 for this user
    Setup,
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Check {
    /// Files or folders
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    /// Allow running the checked code to confirm suspects
    #[arg(long)]
    pub execute: bool,
    /// Which of the paper's approaches to use
    #[arg(long, value_enum, default_value_t = Method::Witness)]
    pub method: Method,
    /// Use only the supplied invariant
    #[arg(long)]
    pub no_infer: bool,
    /// Number of workers [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub targets: Targets,
    #[command(flatten)]
    pub folders: Folders,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Explain {
    pub file: PathBuf,
    /// For Python: what each operation may do, and each target's plan and model
    #[arg(long)]
    pub layers: bool,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub targets: Targets,
}

#[derive(Args)]
pub struct Infer {
    pub file: PathBuf,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub targets: Targets,
}

#[derive(Args)]
pub struct Run {
    pub file: PathBuf,
    /// Calls, such as 'f(3); f(4)'
    pub history: String,
    /// Initial value of a global; for a map, of every cell
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    pub init: Vec<(String, String)>,
}

#[derive(Args)]
pub struct Solving {
    /// Time for each target
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    #[arg(default_value_t = DEFAULT_TIMEOUT_SECONDS)]
    timeout: f64,
    /// z3, cvc5, or the path of either
    #[arg(long, value_hint = ValueHint::CommandName)]
    pub solver: Option<String>,
}

#[derive(Args)]
pub struct Targets {
    /// Only this target (`f`, `Class.method`; may be private; repeatable)
    #[arg(long = "function", value_name = "NAME")]
    pub functions: Vec<String>,
    /// Every public function, not only those that keep a cache: is it safe to memoize?
    #[arg(long)]
    pub all: bool,
    /// Infer no settings
    #[arg(long)]
    pub strict: bool,
    /// Python clients also assign and edit public fields and module variables
    #[arg(long)]
    pub public_fields: bool,
    #[command(flatten)]
    pub imperative: Imperative,
    #[command(flatten)]
    pub c: C,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Core language and Boogie")]
pub struct Imperative {
    /// Replace the file's own invariant (repeatable)
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub invariant: Vec<String>,
    /// The same, from a file: core syntax, or SMT-LIB in a .smt2 file
    #[arg(long, value_name = "FILE")]
    pub invariant_file: Vec<PathBuf>,
    /// Drop the file's own invariant
    #[arg(long)]
    pub ignore_invariants: bool,
    /// Initial value of a global; for a map, of every cell
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    pub init: Vec<(String, String)>,
}

#[derive(Args)]
#[command(next_help_heading = "C")]
pub struct C {
    /// Another file or folder of the same library
    #[arg(long, value_name = "PATH")]
    pub with: Vec<PathBuf>,
    /// Search this folder for headers
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include_dirs: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub defines: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Folders")]
pub struct Folders {
    /// Leave out what matches, in the syntax of .gitignore (repeatable)
    #[arg(long, value_name = "PATTERN")]
    pub exclude: Vec<String>,
    /// Apply excludes to files that are named, too
    #[arg(long)]
    pub force_exclude: bool,
    /// Also take hidden and ignored files, and installed packages
    #[arg(long)]
    pub no_ignore: bool,
    /// Check only the Kth of N parts of the files
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<Shard>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// How to write the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// The mildest verdict that fails the run
    #[arg(long, value_enum, value_name = "VERDICT", default_value_t = FailOn::Unknown)]
    pub fail_on: FailOn,
    /// Leave milder faults out of the report and the exit status [default: low]
    #[arg(long, value_name = "low|high")]
    pub min_severity: Option<Severity>,
    /// In text and GitHub output, show only what fails the run
    #[arg(short, long)]
    pub quiet: bool,
    /// Fail only on findings that this file does not have
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Record this run's findings as the baseline
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    pub write_baseline: Option<PathBuf>,
    /// Write the queries behind each proof, for any solver to recheck
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub emit_smt: Option<PathBuf>,
    /// Write each Python or C witness as a failing test
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub emit_tests: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Method {
    Witness,
    Existential,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
    Github,
}

#[derive(Clone, Copy, PartialEq, PartialOrd, ValueEnum)]
pub enum FailOn {
    Unknown,
    Suspect,
    Impure,
    Never,
}

impl Solving {
    pub fn timeout(&self) -> Duration {
        Duration::from_secs_f64(self.timeout)
    }
}

fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|&n| n > 0.0 && n <= MAX_TIMEOUT_SECONDS);
    seconds.ok_or(format!("expected a number of seconds above 0, at most {MAX_TIMEOUT_SECONDS}"))
}

fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as g=-1")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text.split_once('/').map(|(k, n)| (k.parse::<usize>(), n.parse::<usize>()));
    match numbers {
        Some((Ok(k), Ok(count))) if (1..=count).contains(&k) => Ok(Shard { index: k - 1, count }),
        _ => Err("expected K/N with K from 1 to N, such as 2/4"),
    }
}
