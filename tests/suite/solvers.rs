//! Solvers that misbehave, and the queries that real ones get.

use std::fs;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Folder, PURE, Run, each, obspure, repository};

/// Only bounds how long a failing test waits.
const PATIENCE: Duration = Duration::from_secs(60);

fn with_mock(folder: &Folder, behaviour: &str, flags: &str) -> Command {
    let mut command = folder.command(&format!("check . --jobs 1 {flags} --solver"));
    command.arg(repository().join("tests/solvers/mock")).env("MOCK", behaviour);
    command
}

fn logged_pids(folder: &Folder) -> Vec<String> {
    let log = fs::read_to_string(folder.path().join("pids")).unwrap_or_default();
    log.lines().map(str::to_owned).collect()
}

#[track_caller]
fn eventually(what: &str, holds: impl Fn() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !holds() {
        assert!(Instant::now() < deadline, "never happened: {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[track_caller]
fn assert_all_ended(folder: &Folder) {
    let pids = logged_pids(folder);
    assert!(!pids.is_empty(), "the mock never ran");
    for pid in pids {
        // One that has died may wait as a zombie for a parent that never comes.
        let stat = || fs::read_to_string(format!("/proc/{pid}/stat"));
        eventually("the solver ends", || !stat().is_ok_and(|stat| !stat.contains(") Z ")));
    }
}

#[test]
fn an_unusable_solver_gets_a_plain_message() {
    let folder = Folder::with(&[("a.op", PURE)]);
    folder.run("check a.op --solver ./nothing").says(2, "cannot find the solver");
    Run::of(&mut with_mock(&folder, "old", "")).says(2, "too old");
    Run::of(&mut with_mock(&folder, "stranger", "")).says(2, "neither Z3 nor cvc5");
    let mut bare = folder.command("check a.op");
    bare.env("PATH", "").env("XDG_DATA_HOME", folder.path());
    Run::of(&mut bare).says(2, "obspure setup");
}

#[test]
fn a_misbehaving_solver_proves_nothing_and_is_not_left_running() {
    for behaviour in
        ["slow", "slow-wrapper", "killed", "nonsense", "error", "flood", "always-unsat"]
    {
        let folder = Folder::with(&[("a.op", PURE)]);
        Run::of(&mut with_mock(&folder, behaviour, "--timeout 1")).says(3, "1 unknown");
        assert_all_ended(&folder);
    }
}

#[test]
fn a_solver_that_is_killed_costs_no_other_file_its_result() {
    let library = format!("invariant forall k :: memo[k] == 0 || memo[k] == 2 * k;\n{PURE}");
    let folder = Folder::with(&[("a.op", &library), ("b.op", &library)]);
    let report = Run::of(&mut with_mock(&folder, "killed-once", "--format json")).json();
    assert!(folder.path().join("killed").exists());
    assert_eq!(each(&report["results"], "verdict")[1], "pure");
}

#[test]
fn an_interrupt_leaves_no_solver_running() {
    for (behaviour, processes) in [("slow", 1), ("slow-wrapper", 2)] {
        let folder = Folder::with(&[("a.op", PURE)]);
        let mut command = with_mock(&folder, behaviour, "--timeout 600");
        // A shell starts its background jobs, and so perhaps these tests, with SIGINT ignored.
        // SAFETY: `signal` is async-signal-safe.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            })
        };
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        eventually("the solver starts", || logged_pids(&folder).len() == processes);
        Run::of(Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id()))).says(0, "");
        assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGINT));
        assert_all_ended(&folder);
    }
}

fn queries_in(folder: &Folder) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder.path().join("queries")).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn cvc5_confirms_the_queries_behind_the_examples() {
    let names = ["factorial_one", "factorial_table", "factorial_last", "fibonacci", "matrix_chain"];
    for name in names {
        for flag in ["--no-infer", "--ignore-invariants", "--method=existential"] {
            let folder = Folder::with(&[]);
            let example = repository().join(format!("examples/{name}.op"));
            let args = ["check", example.to_str().unwrap(), flag, "--emit-smt=queries"];
            obspure(folder.path(), args).says(0, "1 pure");
            let queries = queries_in(&folder);
            assert!(!queries.is_empty(), "{name}");
            for query in queries {
                let run = Run::of(
                    Command::new("cvc5").args(["--tlimit=60000", "--arrays-exp"]).arg(&query),
                );
                assert_eq!(run.stdout, "unsat\n", "{flag} {}: {run}", query.display());
            }
        }
    }
}

#[test]
fn cvc5_can_be_the_solver() {
    obspure(repository(), ["check", "examples/fibonacci.op", "--solver=cvc5"]).says(0, "1 pure");
}

#[test]
fn queries_grow_linearly_with_branches() {
    let query_bytes = |branches: usize| {
        let branch =
            |k| format!("if (n % 1000 > {k}) {{ r := r + {k}; }} else {{ r := r - n; }}\n");
        let body: String = (100..100 + branches).map(branch).collect();
        let library = format!(
            "int memo[] := 0;
             invariant forall k :: memo[k] == 0 || memo[k] == f(k);
             int f(int n) {{ if (memo[n] != 0) {{ return memo[n]; }} r := 0; {body} memo[n] := r; return r; }}"
        );
        let folder = Folder::with(&[("a.op", &library)]);
        folder.run("check a.op --emit-smt queries").says(0, "1 pure");
        queries_in(&folder).iter().map(|query| query.metadata().unwrap().len()).sum::<u64>()
    };
    let (short, long) = (query_bytes(20), query_bytes(200));
    assert!(short > 0 && long <= 12 * short, "{short} and {long} bytes");
}
