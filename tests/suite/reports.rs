//! What each format makes of a finding.

use serde_json::json;

use crate::support::{Folder, PURE, each};

/// Its shortest witness has no choice of arguments.
const TICKS: &str = "\
int ticks := 0;
int tick() {
  ticks := ticks + 1;
  return ticks;
}
";

#[test]
fn text_shows_the_write_and_both_histories() {
    let run = Folder::with(&[("ticks.op", TICKS)]).run("check ticks.op");
    run.says(1, "impure[depends-on-history]: `tick`");
    let body = "\
 --> ticks.op:3:3
  |
2 | int tick() {
3 |   ticks := ticks + 1;
  |   ^^^^^^^^^^^^^^^^^^
  |
  = history A: tick()   gives 1
  = history B: tick()
               tick()   gives 2
";
    run.says(1, body);
}

#[test]
fn text_shows_a_proof_with_its_settings_and_invariant() {
    let library = "input int rate := 1; int g := 0; invariant g == 0;
                   void set(int r) { rate := r; } int price() { return rate + g; } void z() { g := 0; }";
    let run = Folder::with(&[("a.op", library)]).run("check a.op");
    run.says(0, "pure-given: `price`, for equal `rate`  a.op:2\n  invariant: g == 0\n");
}

#[test]
fn json_has_the_promised_fields() {
    let report = Folder::with(&[("ticks.op", TICKS), ("z.op", "\n  ?")]).check(".");
    assert_eq!(report["schema"], 1);
    let result = &report["results"][0];
    let expected = json!({
        "file": "ticks.op", "function": "tick", "line": 2, "column": 5, "verdict": "impure",
        "severity": "high", "given": [], "assumptions": [], "invariant": null,
        "witness": {"a": ["tick()"], "b": ["tick()", "tick()"], "outcome_a": "1", "outcome_b": "2", "choices": []},
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(result.get(field), Some(value), "{field}");
    }
    assert_eq!(result["reason"]["code"], "depends-on-history");
    assert_eq!(result["reason"]["line"], 3);
    let error =
        json!({"file": "z.op", "line": 2, "column": 3, "message": "unexpected character `?`"});
    assert_eq!(report["errors"], json!([error]));
}

#[test]
fn sarif_has_each_history_as_a_code_flow() {
    let folder = Folder::with(&[("a é/ticks.op", TICKS), ("pure.op", PURE), ("z.op", "?")]);
    let log = folder.run("check . --format sarif").json();
    assert_eq!(log["version"], "2.1.0");
    let run = &log["runs"][0];
    assert_eq!(each(&run["results"], "ruleId"), ["depends-on-history"]);
    assert_eq!(each(&run["tool"]["driver"]["rules"], "id"), ["depends-on-history"]);
    let result = &run["results"][0];
    let place = json!({
        "artifactLocation": {"uri": "a%20%C3%A9/ticks.op"},
        "region": {"startLine": 3, "startColumn": 3, "endLine": 3, "endColumn": 21},
    });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    let steps = result["codeFlows"][1]["threadFlows"][0]["locations"].as_array().unwrap();
    let texts: Vec<_> = steps.iter().map(|step| &step["location"]["message"]["text"]).collect();
    assert_eq!(texts, ["tick()", "tick() gives 2"]);
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn sarif_marks_what_the_baseline_has() {
    let folder = Folder::with(&[("ticks.op", TICKS)]);
    let log = folder.run("check . --format sarif --write-baseline known.json").json();
    assert_eq!(log["runs"][0]["results"][0]["suppressions"], json!([{"kind": "external"}]));
}

#[test]
fn a_github_annotation_is_one_escaped_line() {
    let run = Folder::with(&[("100%,\n::x.op", TICKS)]).run("check . --format github");
    let start = "::error file=100%25%2C%0A%3A%3Ax.op,line=3,col=3,\
                 title=obspure%3A impure (depends-on-history)::`tick`";
    run.says(1, start);
    run.says(1, "%0Ahistory B: tick(); tick()  gives 2");
    assert_eq!(run.stdout.lines().count(), 2, "{run}");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let noisy = TICKS.replace("+ 1;", "+ /* \x1b[2J\x07 */ 1;");
    let folder =
        Folder::with(&[("a\x1b[2J\"'.op", &noisy), ("b\x07.op", "\x07"), ("c\x07.op", PURE)]);
    let run = crate::support::Run::of(folder.command("check .").env("CLICOLOR_FORCE", "1"));
    let output = run.to_string();
    assert!(!output.contains("\x1b[2J") && !output.contains('\x07'), "{output:?}");
    assert_eq!(folder.check(".")["results"][0]["file"], "a\x1b[2J\"'.op");
}

#[test]
fn text_spells_out_an_assumption_once() {
    let library = "const c: int; axiom c > 0;
        procedure f() returns (r: int) { r := c; } procedure g() returns (r: int) { r := c; }";
    let run = Folder::with(&[("a.bpl", library)]).run("check a.bpl");
    run.says(0, "[axioms]\n\npure: `g`  a.bpl:2\n  assumes: axioms, as above\n");
}

/// Only a client that edits the list sees the first fault.
const LOW_AND_HIGH: &str = "\
import functools
@functools.cache
def words(text: str):
    return text.split()
_sums = {}
def add(a: int, b: int):
    if a not in _sums:
        _sums[a] = a + b
    return _sums[a]
";

#[test]
fn every_format_gives_the_severity() {
    let folder = Folder::with(&[("m.py", LOW_AND_HIGH), ("pure.op", PURE)]);
    let results = &folder.check(".")["results"];
    let severities = json!([0, 1, 2].map(|it| &results[it]["severity"]));
    assert_eq!(severities, json!(["low", "high", null]));

    let text = folder.run("check m.py");
    text.says(1, "= severity: low");
    text.says(1, "= severity: high");
    text.says(1, "2 suspect; 1 of low severity.");

    let sarif = folder.run("check m.py --format sarif").json();
    let results = &sarif["runs"][0]["results"];
    assert_eq!(each(results, "level"), ["note", "warning"]);
    assert_eq!(results[0]["properties"]["severity"], "low");

    let github = folder.run("check m.py --format github");
    github.says(1, "::notice file=m.py,line=4");
    github.says(1, "(shared-result)%2C low severity::");
    github.says(1, "::warning file=m.py");
}

#[test]
fn a_minimum_severity_acts_on_the_report_and_the_exit_status() {
    let folder = Folder::with(&[("m.py", LOW_AND_HIGH)]);
    let report = folder.check("m.py --min-severity high");
    assert_eq!(each(&report["results"], "function"), ["add"]);
    assert_eq!(report["summary"]["below_min_severity"], 1);
    folder.run("check m.py --min-severity medium").says(2, "`low` or `high`");

    folder.write("pyproject.toml", "tool.obspure.min-severity = 'high'");
    folder.run("check m.py").says(1, "key-omits-argument");
    folder.run("check m.py --function words").says(0, "1 below the minimum severity");
    folder.run("check m.py --function words --min-severity low").says(1, "shared-result");
}

#[test]
fn a_shared_result_is_high_if_the_package_edits_it_or_copies_it_too_shallowly() {
    let library = "\
import functools
@functools.cache
def left_alone(text: str):
    return text.split()
def with_end(text: str):
    words = list(left_alone(text))
    words.append('.')
    return words
@functools.cache
def edited(text: str):
    return text.split()
def with_start(text: str):
    words = edited(text)
    words.insert(0, '>')
    return len(words)
_rows = {}
def shallow(size: int):
    if size not in _rows:
        _rows[size] = [[size]]
    return list(_rows[size])
class Frozen(dict):
    def __setitem__(self, key, value):
        raise TypeError
@functools.cache
def read_only(size: int):
    return Frozen(size=size)
";
    let results = &Folder::with(&[("m.py", library)]).check("m.py")["results"];
    assert_eq!(each(results, "function"), ["left_alone", "edited", "shallow", "read_only"]);
    let severities = json!([0, 1, 2, 3].map(|it| &results[it]["severity"]));
    assert_eq!(severities, json!(["low", "high", "high", null]));
}
