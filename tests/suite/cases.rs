//! Checks each file under `tests/cases` against its own comments:
//!
//! - `expect: VERDICT [CODE]` on the line that defines a target. `proved`, `not-proved`,
//!   `not-impure` and `no-target` also serve as verdicts. `pure-if` meets neither `not-proved` nor
//!   `unknown`, and its code is the kind of one of its conditions.
//! - `error: TEXT` on a line that must give an input error.
//! - `flags: ...` anywhere, for more arguments. Paths start at the file's folder.
//!
//! An error, `impure` or `suspect` that no comment expects is a failure. A file without such
//! comments only supports the others. `CASE=text` runs the files whose paths contain the text.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::Value;

use crate::support::{obspure, repository};

#[test]
fn core() {
    check_folder("core");
}

#[test]
fn boogie() {
    check_folder("boogie");
}

#[test]
fn c() {
    check_folder("c");
}

#[test]
fn python() {
    check_folder("python");
}

/// Each is made so long that only a slice of it is analysed.
#[test]
fn python_in_slices() {
    let copies = tempfile::tempdir().unwrap();
    let root = repository().join("tests/cases/python-large");
    let files = cases_in(&root);
    let copy = |file: &Path| {
        let relative = file.strip_prefix(&root).unwrap();
        copies.path().join(relative.iter().next().unwrap()).join(relative)
    };
    for file in &files {
        let text = fs::read_to_string(file).unwrap();
        let ballast = "#".repeat(if text.contains("expect:") { 200_000 } else { 0 });
        fs::create_dir_all(copy(file).parent().unwrap()).unwrap();
        fs::write(copy(file), text + &ballast).unwrap();
    }
    check_files(files.iter().map(|file| copy(file)).collect());
}

fn check_folder(language: &str) {
    check_files(cases_in(&repository().join("tests/cases").join(language)));
}

fn cases_in(folder: &Path) -> Vec<PathBuf> {
    let walk = ignore::Walk::new(folder);
    let mut files: Vec<PathBuf> = walk.map(|entry| entry.unwrap().into_path()).collect();
    let extensions = ["op", "bpl", "py", "c"];
    files.retain(|file| file.extension().is_some_and(|it| extensions.iter().any(|e| it == *e)));
    assert!(!files.is_empty(), "no cases in {}", folder.display());
    files
}

fn check_files(mut files: Vec<PathBuf>) {
    let wanted = std::env::var("CASE").unwrap_or_default();
    files.retain(|file| file.to_string_lossy().contains(&wanted));
    files.sort();
    let failures: Vec<String> = files.par_iter().flat_map(|file| check_file(file)).collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}

fn check_file(file: &Path) -> Vec<String> {
    let text = String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
    let (verdicts, errors) = (comments(&text, "expect:"), comments(&text, "error:"));
    if verdicts.is_empty() && errors.is_empty() {
        return Vec::new();
    }
    let name = file.file_name().unwrap().to_str().unwrap();
    let mut args = ["check", name, "--format=json", "--jobs=1"].map(String::from).to_vec();
    args.extend(comments(&text, "flags:").iter().flat_map(|(_, it)| shlex::split(it).unwrap()));
    // An unoptimised build on a busy machine must reach the same verdict.
    if !args.iter().any(|arg| arg.starts_with("--timeout")) {
        args.push("--timeout=180".to_owned());
    }
    let run = obspure(file.parent().unwrap(), args);
    let shown = file.strip_prefix(repository()).unwrap_or(file).display();
    if run.stdout.is_empty() {
        return vec![format!("{shown}: {run}")];
    }
    let report = run.json();
    let (results, reported) =
        (report["results"].as_array().unwrap(), report["errors"].as_array().unwrap());

    let mut failures = Vec::new();
    for &(line, expected) in &verdicts {
        let found = results.iter().find(|result| result["line"] == line);
        if !meets(found, expected) {
            let found = found.map_or("no target".to_owned(), describe);
            failures.push(format!("{shown}:{line}: expected {expected}, got {found}"));
        }
    }
    for result in results.iter().filter(|it| verdicts.iter().all(|(line, _)| it["line"] != *line)) {
        if result["verdict"] == "impure" || result["verdict"] == "suspect" {
            failures.push(format!("{shown}:{}: unexpected {}", result["line"], describe(result)));
        }
    }
    let matches = |error: &Value, &(line, text): &(usize, &str)| {
        error["line"] == line && error["message"].as_str().unwrap().contains(text)
    };
    for (line, text) in errors.iter().filter(|it| !reported.iter().any(|error| matches(error, it)))
    {
        failures.push(format!("{shown}:{line}: expected the error {text}"));
    }
    for error in reported.iter().filter(|error| !errors.iter().any(|it| matches(error, it))) {
        failures.push(format!("{shown}:{}: unexpected error {}", error["line"], error["message"]));
    }
    failures
}

/// The line and the rest of each comment that starts with `key`.
fn comments<'a>(text: &'a str, key: &str) -> Vec<(usize, &'a str)> {
    let rest_of = |line: &'a str| {
        let after = |opener| Some(line.split_once(&format!("{opener} {key}"))?.1);
        let rest = ["#", "//", "/*"].into_iter().find_map(after)?;
        rest.split("*/").next().map(str::trim)
    };
    (1..).zip(text.lines()).filter_map(|(number, line)| Some((number, rest_of(line)?))).collect()
}

fn meets(result: Option<&Value>, expectation: &str) -> bool {
    let Some(result) = result else { return expectation == "no-target" };
    let (expected, code) = expectation.split_once(' ').unwrap_or((expectation, ""));
    let (verdict, reason) = (result["verdict"].as_str().unwrap(), &result["reason"]["code"]);
    let conditions = result["proved_if"].as_array().unwrap();
    if !conditions.is_empty() {
        let has_kind = code.is_empty() || conditions.iter().any(|it| it["kind"] == code.trim());
        return expected == "pure-if" && has_kind || expected == "not-impure";
    }
    let verdict_fits = match expected {
        "proved" => verdict.starts_with("pure"),
        "not-proved" => !verdict.starts_with("pure"),
        "not-impure" => verdict != "impure",
        _ => verdict == expected,
    };
    verdict_fits && (code.is_empty() || reason == code.trim()) && reason != "internal-error"
}

fn describe(result: &Value) -> String {
    let reason = &result["reason"];
    let verdict = format!("{} for {}", result["verdict"], result["function"]);
    match reason {
        Value::Null => verdict,
        _ if reason["code"] == "conditional" => format!("{verdict}: if {}", result["proved_if"]),
        _ => format!("{verdict}: {} {} {}", reason["code"], reason["message"], result["witness"]),
    }
}
