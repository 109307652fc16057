//! `--execute` and `--emit-tests` on Python, and verdicts compared with CPython.

use std::io::ErrorKind;
use std::net::TcpListener;
use std::process::Command;

use serde_json::Value;

use crate::support::{Folder, Run, repository};

const FAULTY: &str = "\
_seen = {}

def add(a: int, b: int) -> int:
    if a not in _seen:
        effect()
        _seen[a] = a + b
    return _seen[a]
";

fn faulty_with(effect: &str) -> String {
    format!("{FAULTY}\ndef effect():\n    {effect}\n")
}

fn executed(source: &str, flags: &str) -> Value {
    let folder = Folder::with(&[("m.py", source)]);
    folder.check(&format!("m.py --function add --execute {flags}"))["results"][0].take()
}

#[track_caller]
fn assert_not_run(result: &Value, why: &str) {
    assert!(result["verdict"] == "suspect" || result["verdict"] == "unknown", "{result}");
    assert!(result.to_string().contains(why), "{result}");
}

#[test]
fn a_witness_is_short_and_survives_printing() {
    let result = executed(&faulty_with("print('{\"result\": \"agreed\"}')"), "");
    assert_eq!(result["verdict"], "impure", "{result}");
    assert_eq!(result["reason"]["code"], "key-omits-argument");
    let steps = |side: &str| result["witness"][side].as_array().unwrap().len();
    assert_eq!((steps("a"), steps("b")), (1, 2));
}

#[test]
fn nothing_runs_without_the_flag() {
    let folder = Folder::with(&[("m.py", &(faulty_with("pass") + "open('ran', 'w')\n"))]);
    assert_ne!(folder.check("m.py")["results"][0]["verdict"], "pure");
    assert!(!folder.path().join("ran").exists());
}

#[test]
fn files_and_processes_are_refused() {
    let outside = Folder::with(&[("kept", "text")]);
    let (kept, new) = (outside.path().join("kept"), outside.path().join("new"));
    for effect in [
        format!("open({kept:?}, 'w')"),
        format!("import os; os.remove({kept:?})"),
        format!("import os; os.mkfifo({new:?})"),
        format!("import subprocess; subprocess.run(['touch', {new:?}])"),
    ] {
        assert_not_run(&executed(&faulty_with(&effect), ""), "without writing a file");
        assert_eq!(std::fs::read_to_string(&kept).unwrap(), "text");
        assert!(!new.exists(), "{effect}");
    }
}

#[test]
fn a_write_that_raises_no_audit_event_is_refused_before_the_file_is_opened() {
    let outside = Folder::with(&[("kept", "text")]);
    let kept = outside.path().join("kept");
    let write = format!("import readline\nreadline.write_history_file({kept:?})\n");
    let result = executed(&(write + &faulty_with("pass")), "");
    assert_not_run(&result, "does not let checked code write a file");
    assert_eq!(std::fs::read_to_string(&kept).unwrap(), "text");
}

/// Needs a kernel with Landlock.
#[cfg(target_os = "linux")]
#[test]
fn the_kernel_keeps_compiled_code_from_files() {
    let outside = Folder::with(&[("kept", "text")]);
    let (kept, new) = (outside.path().join("kept"), outside.path().join("new"));
    let opens = format!("[ctypes.CDLL(None).fopen(name, b'w') for name in (b{kept:?}, b{new:?})]");
    let result = executed(&format!("import ctypes\n{opens}\n{}", faulty_with("pass")), "");
    assert_eq!(result["verdict"], "impure", "{result}");
    assert_eq!(std::fs::read_to_string(&kept).unwrap(), "text");
    assert!(!new.exists());
}

#[test]
fn sockets_are_refused() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let port = listener.local_addr().unwrap().port();
    let effect = format!("import socket; socket.socket().connect(('127.0.0.1', {port}))");
    assert_not_run(&executed(&faulty_with(&effect), ""), "opening a socket");
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn a_module_that_cannot_be_imported_keeps_its_verdict() {
    let source = faulty_with("pass");
    assert_not_run(&executed(&format!("import absent_module\n{source}"), ""), "absent_module");
    let endless = format!("{source}\nimport time\nwhile time.time(): pass\n");
    assert_not_run(&executed(&endless, "--timeout 2"), "time ran out");
}

#[test]
fn objects_come_from_the_fixtures_of_the_tests() {
    let rates = "\
class Rates:
    def __init__(self, source):
        self._source, self._seen = source.table(), {}

    def add(self, pair, fee):
        if pair not in self._seen:
            self._seen[pair] = self._source[pair] + fee
        return self._seen[pair]
";
    let sources =
        "class Fixed:\n def __init__(self, t): self._t = t\n def table(self): return {**self._t}";
    let fixtures = "\
import pytest
from bank import rates, sources

@pytest.fixture
def desk():
    return rates.Rates(sources.Fixed({'EUR/SEK': 11}))
";
    let folder = Folder::with(&[
        ("bank/__init__.py", ""),
        ("bank/rates.py", rates),
        ("bank/sources.py", sources),
        ("tests/conftest.py", fixtures),
        ("tests/test_rates.py", "import bank\ndef test_fee(desk):\n    desk.add('EUR/SEK', 1)\n"),
    ]);
    let result = folder.check("bank/rates.py --function Rates.add --execute")["results"][0].take();
    assert_eq!(result["verdict"], "impure", "{result}");
    assert!(result["witness"]["a"].to_string().contains("Fixed({'EUR/SEK': 11})"), "{result}");
}

#[test]
fn a_run_keeps_the_cause_that_the_analysis_found() {
    let source = "\
import functools

@functools.cache
def add(a: float, b: float) -> str:
    return str(a) + str(b)
";
    let folder = Folder::with(&[("m.py", source)]);
    let suspected = folder.check("m.py")["results"][0].take();
    let confirmed = executed(source, "");
    assert_eq!([&suspected["verdict"], &confirmed["verdict"]], ["suspect", "impure"]);
    assert_eq!(confirmed["reason"], suspected["reason"]);
}

#[test]
fn a_missing_python_is_named() {
    let folder = Folder::with(&[("m.py", &faulty_with("pass"))]);
    let mut command = folder.command("check m.py --execute");
    Run::of(command.env("OBSPURE_PYTHON", "absent-python")).says(1, "OBSPURE_PYTHON");
}

#[test]
fn an_emitted_test_fails_until_the_cache_is_fixed() {
    let faulty =
        faulty_with("helper.nothing()").replace("_seen = {}", "from . import helper\n_seen = {}");
    let file = "my \"café\"/shop/cart.py";
    let folder = Folder::with(&[
        (file, &faulty),
        ("my \"café\"/shop/__init__.py", ""),
        ("my \"café\"/shop/helper.py", "def nothing(): pass"),
    ]);
    folder.run("check . --execute --emit-tests tests").says(1, "impure");
    let pytest = || Run::of(Command::new("pytest").current_dir(folder.path().join("tests")));
    pytest().says(1, "1 failed");
    folder.write(file, faulty.replace("[a]", "[a, b]").replace("if a not", "if (a, b) not"));
    pytest().says(0, "1 passed");
}

fn differential(script: &str, arguments: &[&str]) -> Value {
    let mut python = Command::new("python3");
    python.arg("-B").arg(repository().join("tests/differential").join(script));
    let run = Run::of(python.arg(env!("CARGO_BIN_EXE_obspure")).args(arguments));
    assert_eq!(run.status, Some(0), "{run}");
    run.json()
}

#[test]
fn proofs_of_generated_modules_hold_in_cpython() {
    let tally = differential("python.py", &["--count=40"]);
    assert!(tally["sound, pure"].as_u64() >= Some(6), "{tally}");
}

#[test]
fn witnesses_for_generated_modules_replay_in_cpython() {
    let tally = differential("python.py", &["--count=10", "--seed=1000", "--execute"]);
    assert!(tally["faulty, impure"].as_u64() >= Some(1), "{tally}");
}

#[test]
fn no_planted_fault_is_proved() {
    let tally = differential("python_faults.py", &["--every=10"]);
    assert!(tally["modules"].as_u64() >= Some(20), "{tally}");
}

#[test]
fn models_behave_as_their_libraries_do() {
    let tally = differential("python_models.py", &[]);
    assert!(tally["same"].as_u64() >= Some(400), "{tally}");
}

#[test]
fn no_fault_planted_in_a_real_function_is_proved() {
    let tally = differential("python_plants.py", &["--count=4"]);
    assert!(tally["modules"].as_u64() >= Some(2), "{tally}");
}

#[test]
fn proofs_hold_in_slices_of_large_packages() {
    let tally = differential("python_packages.py", &["--count=20", "--seed=100", "--large"]);
    assert!(tally["sound, pure-given"].as_u64() >= Some(1), "{tally}");
}

#[test]
fn proofs_of_generated_packages_hold_in_cpython() {
    let tally = differential("python_packages.py", &["--count=30"]);
    assert!(tally["sound, pure-given"].as_u64() >= Some(5), "{tally}");
}
