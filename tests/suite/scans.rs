//! Folders, excludes, shards and baselines.

use serde_json::{Value, json};

use crate::support::{Folder, IMPURE, PURE, UNKNOWN, each, obspure};

const ONE: &str = "int one() { return 1; }";

fn tree(files: &[&str]) -> Folder {
    Folder::with(&files.iter().map(|name| (*name, ONE)).collect::<Vec<_>>())
}

fn files(report: &Value) -> Vec<&str> {
    each(&report["results"], "file")
}

#[test]
fn folders_leave_out_what_is_ignored_hidden_or_installed() {
    let folder = tree(&["b.op", "a/c.op", "built/d.op", ".hidden/e.op", "env/f.op", "g.txt"]);
    folder.write(".gitignore", "built/\n");
    folder.write("env/pyvenv.cfg", "");
    assert_eq!(files(&folder.check(".")), ["a/c.op", "b.op"]);
    assert_eq!(files(&folder.check("./b.op built/d.op .")), ["b.op", "built/d.op", "a/c.op"]);
    assert_eq!(files(&folder.check(". --no-ignore")).len(), 5);
}

#[test]
fn excludes_come_from_flags_and_from_pyproject() {
    let folder = tree(&["src/a.op", "src/gen/b.op", "src/c_old.op", "gen/d.op"]);
    assert_eq!(files(&folder.check(". --exclude gen --exclude '*_old.op'")), ["src/a.op"]);
    folder.write("pyproject.toml", "[tool.obspure]\nexclude = ['/src/gen', '*_old.op']");
    assert_eq!(files(&folder.check(".")), ["gen/d.op", "src/a.op"]);
    let from_below = obspure(&folder.path().join("src"), ["check", ".", "--format=json"]).json();
    assert_eq!(files(&from_below), ["a.op"]);
}

#[test]
fn a_named_file_is_excluded_only_by_force() {
    let folder = tree(&["gen/a.op", "old/b.op", "c.op"]);
    folder.write("pyproject.toml", "[tool.obspure]\nexclude = ['gen']");
    let named = "gen/a.op old/b.op c.op --exclude old";
    assert_eq!(files(&folder.check(named)).len(), 3);
    assert_eq!(files(&folder.check(&format!("{named} --force-exclude"))), ["c.op"]);
    folder.run("check gen/a.op --force-exclude").says(0, "Checked no file");
}

#[test]
fn shards_cover_each_file_once() {
    let names = ["a.op", "b.op", "c/d.op", "c/e.op", "f.op"];
    let folder = tree(&names);
    let reports = [1, 2, 3].map(|k| folder.check(&format!(". --shard {k}/3")));
    let mut seen: Vec<&str> = reports.iter().flat_map(files).collect();
    seen.sort();
    assert_eq!(seen, names);
    folder.run("check . --shard 9/9").says(0, "Checked no file");
}

#[test]
fn a_bad_file_costs_no_other_its_result() {
    let report = Folder::with(&[("a.op", "int f( {"), ("b.op", PURE)]).check(". gone.op");
    assert_eq!(each(&report["errors"], "file"), ["gone.op", "a.op"]);
    assert_eq!(each(&report["results"], "verdict"), ["pure"]);
}

#[test]
fn the_summary_counts_verdicts_and_the_causes_of_unknowns() {
    let folder = Folder::with(&[("a.op", UNKNOWN), ("b.op", UNKNOWN), ("c.op", PURE)]);
    let summary = &folder.check(".")["summary"];
    let counts = json!({"pure": 1, "pure-given": 0, "impure": 0, "suspect": 0, "unknown": 2});
    assert_eq!((&summary["verdicts"], &summary["files"]), (&counts, &json!(3)));
    let cause = summary["unknown_causes"][0]["subject"].as_str().unwrap();
    folder.run("check .").says(3, &format!("Most unknowns come from:\n     2  {cause}\n"));
}

#[test]
fn a_baseline_survives_moved_lines_and_another_working_folder() {
    let folder = Folder::with(&[("src/a.op", IMPURE), ("src/b.op", UNKNOWN)]);
    folder.run("check src --write-baseline known.json").says(0, "2 accepted or in the baseline");
    folder.write("src/a.op", format!("\n\n// moved\n{IMPURE}"));
    folder.run("check src --baseline known.json").says(0, "in the baseline)");
    let from_below =
        obspure(&folder.path().join("src"), ["check", ".", "--baseline=../known.json"]);
    from_below.says(0, "1 impure, 1 unknown");
}

#[test]
fn a_baseline_does_not_cover_new_findings() {
    let folder = Folder::with(&[("a.op", IMPURE), ("b.op", UNKNOWN)]);
    folder.run("check . --write-baseline known.json").says(0, "1 impure");
    folder.write("c.op", IMPURE);
    folder.run("check c.op --baseline known.json").says(1, "1 impure");
    folder.write("b.op", UNKNOWN.replace("1000000000", "1"));
    folder.run("check b.op --baseline known.json").says(1, "1 impure");
    folder.write("a.op", "int calls := 0; int add() { calls := calls + 1; return calls; }");
    folder.run("check a.op --baseline known.json").says(1, "1 impure");
}

#[test]
fn a_baseline_covers_a_fault_whose_code_has_become_more_precise() {
    let source = "_seen = {}\ndef f(a: int, b: int):\n    return _seen.setdefault(a, a + b)\n";
    let folder = Folder::with(&[("m.py", source)]);
    for (code, status) in [("depends-on-history", 0), ("shared-result", 1)] {
        let entry =
            format!(r#""file": "m.py", "function": "f", "verdict": "suspect", "code": "{code}""#);
        folder.write("known.json", format!(r#"{{"version": 1, "findings": [{{{entry}}}]}}"#));
        folder.run("check m.py --function f --baseline known.json").says(status, "1 suspect");
    }
}

#[test]
fn writing_a_baseline_replaces_only_what_was_checked() {
    let folder = Folder::with(&[("a.op", IMPURE), ("b.op", IMPURE), ("c.op", IMPURE)]);
    folder.run("check . --write-baseline known.json").says(0, "3 impure");
    folder.write("a.op", PURE);
    std::fs::remove_file(folder.path().join("c.op")).unwrap();
    folder.run("check a.op --write-baseline known.json").says(0, "1 pure");
    let stored = std::fs::read(folder.path().join("known.json")).unwrap();
    let entry = json!({"file": "b.op", "function": "add", "verdict": "impure", "code": "key-omits-argument"});
    let expected = json!({"version": 1, "findings": [entry]});
    assert_eq!(serde_json::from_slice::<Value>(&stored).unwrap(), expected);
}

#[test]
fn a_bad_baseline_is_refused_and_never_overwritten() {
    let folder = Folder::with(&[("a.op", PURE), ("new.json", r#"{"version": 2}"#)]);
    folder.run("check a.op --baseline new.json").says(2, "has version 2");
    folder.run("check a.op --baseline missing.json").says(2, "cannot read");
    folder.run("check a.op --write-baseline a.op").says(2, "this is no baseline");
    assert_eq!(std::fs::read_to_string(folder.path().join("a.op")).unwrap(), PURE);
}

#[test]
fn what_excused_a_distant_user_excuses_its_cache() {
    let library = "import functools, time\n\n\
        @functools.cache\ndef _start():\n    return time.time()\n\n\
        def statistics():\n    return _start.cache_info()\n";
    let entry = json!({"file": "a.py", "function": "statistics", "verdict": "unknown", "code": ""});
    let known = json!({"version": 1, "findings": [entry]}).to_string();
    let folder = Folder::with(&[("a.py", library), ("known.json", &known)]);
    folder.run("check a.py").says(3, "`_start`");
    folder.run("check a.py --baseline known.json").says(0, "in the baseline");
    folder.write("a.py", library.replace("statistics():", "statistics():  # obspure: accept"));
    folder.run("check a.py").says(0, "accepted");
}

#[test]
fn a_module_that_is_not_found_is_noted_once() {
    let library = "import functools, os.path, absent_one.inner, cachetools, b\n\
        try:\n    import absent_two\nexcept ImportError:\n    pass\n\
        @functools.cache\ndef double(n: int):\n    return n * 2\n";
    let folder = Folder::with(&[("a.py", library), ("b.py", library)]);
    let run = folder.run("check . --format json");
    run.says(0, "a.py:1: note: cannot find module `absent_one`");
    assert_eq!(run.to_string().matches("import-not-found").count(), 1, "{run}");
    assert_eq!(run.json()["errors"], json!([]));
}
