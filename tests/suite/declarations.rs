//! What `# obspure:` comments and `[tool.obspure]` do to verdicts.

use serde_json::Value;

use crate::support::{Folder, each};

const FOREIGN: &str = "\
from functools import cache
from speedups import checksum

@cache
def f(text: str) -> int:
    return checksum(text) + 1
";

const SHARED: &str = "\
from functools import cache

@cache
def f(text: str) -> list[str]:
    return text.split()
";

fn result(source: &str, table: &str, flags: &str) -> Value {
    let project = format!("[tool.obspure]\n{table}");
    let folder = Folder::with(&[("m.py", source), ("pyproject.toml", &project)]);
    folder.check(&format!("m.py --function f {flags}"))["results"][0].take()
}

#[track_caller]
fn assert_proved_assuming(result: &Value, code: &str) {
    assert!(result["verdict"].as_str().unwrap().starts_with("pure"), "{result}");
    let assumptions = result["assumptions"].as_array().unwrap();
    let is_declared = |it: &Value| it["code"] == code && it.to_string().contains("declared at");
    assert!(assumptions.iter().any(is_declared), "{result}");
}

#[test]
fn a_function_can_be_trusted() {
    assert_eq!(result(FOREIGN, "", "")["verdict"], "unknown");
    let commented = FOREIGN.replace("import checksum", "import checksum  # obspure: deterministic");
    assert_proved_assuming(&result(&commented, "", ""), "trusted");
    assert_proved_assuming(&result(FOREIGN, "deterministic = ['speedups.*']", ""), "trusted");
}

#[test]
fn a_shared_result_can_be_allowed() {
    assert_eq!(result(SHARED, "", "--execute")["verdict"], "impure");
    let allowed = result(SHARED, "allow-shared-result = ['m.f']", "--execute");
    assert_proved_assuming(&allowed, "result-not-mutated");
}

#[test]
fn a_declared_type_counts_as_an_annotation() {
    let source = "_seen = {}\ndef f(x):\n    return _seen.setdefault(x, str(x))\n";
    assert_proved_assuming(&result(source, "types.'m.f'.x = 'int'", ""), "argument-types");
    assert_eq!(result(source, "types.'m.f'.x = 'int | bool'", "--execute")["verdict"], "impure");
}

#[test]
fn a_variable_can_be_made_a_setting() {
    let source = "\
from functools import cache
rate = 2  # obspure: setting
@cache
def f(n: int) -> int:
    return n * rate
";
    assert_eq!(result(&source.replace("  # obspure: setting", ""), "", "")["verdict"], "pure");
    assert_eq!(result(source, "", "")["verdict"], "suspect");
}

#[test]
fn an_accepted_finding_is_reported_but_fails_no_run() {
    let accepting =
        |code: &str| SHARED.replace("@cache", &format!("# obspure: accept {code}\n@cache"));
    let folder = Folder::with(&[
        ("right.py", &accepting("shared-result")),
        ("other.py", &accepting("stale-after-setter")),
    ]);
    folder.run("check other.py").says(1, "shared-result");
    folder.run("check right.py").says(0, "accepted");
    let result = &folder.check("right.py")["results"][0];
    assert_eq!((&result["verdict"], &result["accepted"]), (&"suspect".into(), &true.into()));
    assert!(each(&result["assumptions"], "code").contains(&"accepted"));
}

#[test]
fn a_bad_declaration_is_an_error_at_its_place() {
    let folder = Folder::with(&[("m.py", &format!("{SHARED}# obspure: pure\n"))]);
    folder.run("check m.py").says(2, "m.py:6:1");
    folder.write("m.py", SHARED);
    folder.write("pyproject.toml", "[tool.obspure]\nsetings = []\n");
    folder.run("check m.py").says(2, "pyproject.toml:2:1");
}
