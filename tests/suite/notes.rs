//! What is said beside a verdict: vacuity, missing initial values, and invariants that were not shown.

use crate::support::{Folder, each};

/// Asserts the first target's verdict, and the codes of its notes.
#[track_caller]
fn gives(file: &str, library: &str, flags: &str, verdict: &str, notes: &[&str]) {
    let report = Folder::with(&[(file, library)]).check(&format!("{file} {flags}"));
    let result = &report["results"][0];
    assert_eq!(
        (result["verdict"].as_str(), &each(&result["notes"], "code")[..]),
        (Some(verdict), notes),
        "{report}"
    );
}

#[test]
fn a_proof_is_marked_if_no_call_returns() {
    for library in [
        "int f(int n) { return f(n - 1) + 1; }",
        "int f(int n) { return g(n); } private int g(int n) { return if n > 0 then f(n) else g(n + 1); }",
        "int f(int n) { return g(n); } private int g(int n) { return g(n - 1); }",
        "int f(int n) { while (true) { } }",
        "int f(int n) { return 1 / (n - n); }",
    ] {
        gives("a.op", library, "", "pure", &["no-call-returns"]);
    }
    let blocked = "var g: int; // invariant: g = 0
        procedure f(n: int) returns (r: int) modifies g; { assume g != 0; g := 0; r := n; }";
    for flags in ["", "--method existential", "--solver cvc5"] {
        gives("a.bpl", blocked, flags, "pure", &["no-call-returns"]);
    }
}

#[test]
fn a_proof_is_not_marked_if_some_call_returns() {
    gives("a.op", "int f(int n) { return if n == -900000 then 1 else f(n - 1); }", "", "pure", &[]);
    let after_another = "var {:init false} open: bool;
        procedure f(n: int) returns (r: int) { assume open; r := n; }
        procedure start() modifies open; { open := true; }";
    gives("a.bpl", after_another, "", "pure", &[]);
}

#[test]
fn an_input_needs_a_setter() {
    let library = "input int rate := 2; int f(int n) { return n * rate; }";
    gives("a.op", library, "", "pure", &["input-never-set"]);
    let private = format!("{library} private void set(int r) {{ rate := r; }}");
    gives("a.op", &private, "", "pure", &["input-never-set"]);
    gives("a.op", &format!("{library} void set(int r) {{ rate := r; }}"), "", "pure-given", &[]);
}

#[test]
fn what_a_proof_may_not_use_is_named() {
    let user = "procedure f(n: int) returns (r: int) { r := h(n); }";
    let descent = "function h(int): int; axiom (forall k: int :: h(k) >= 0 && h(k + 1) < h(k));";
    gives("a.bpl", &format!("{descent} {user}"), "--solver cvc5", "pure", &["axioms-not-used"]);
    let endless = "function h(n: int): int { if n == 0 then 1 else n * h(n - 1) }";
    gives("a.bpl", &format!("{endless} {user}"), "", "pure", &["definition-not-used"]);
}

#[test]
fn missing_initial_values_are_pointed_out() {
    let library = "var key, value: int;
        procedure f(n: int) returns (r: int) modifies key, value; {
          if (key != n) { key, value := n, 2 * n; }
          r := value;
        }";
    gives("a.bpl", library, "", "impure", &["no-initial-value"]);
    gives("a.bpl", library, "--init key=0 --init value=0", "pure", &[]);
    let folder = Folder::with(&[("a.bpl", library)]);
    folder.run("check a.bpl").says(1, "`--init key=VALUE --init value=VALUE`");
    let run = folder.run("run a.bpl 'f(0)' --init key=0");
    assert_eq!(run.stdout, "f(0) = 0\n");
    assert_eq!(run.stderr.matches("has no initial value").count(), 1, "{run}");
    run.says(0, "`value` has no initial value, so it starts at 0");
}

#[test]
fn an_invariant_is_called_false_only_if_it_is() {
    let library = "int a := 0; int b := 0; int f() { a := a + b; return 1; } void g() { b := 1; }";
    let folder = Folder::with(&[("a.op", library)]);
    folder.run("check a.op --no-infer --invariant 'a >= 0'").says(3, "could not be shown to hold");
    folder
        .run("check a.op --no-infer --invariant 'a > 0'")
        .says(3, "does not hold in the initial state");
}

#[test]
fn a_witness_with_values_of_a_declared_type_can_be_run() {
    let library = "type Key; var {:init false} full: bool; var first: Key;
        procedure f(k: Key) returns (r: Key) modifies full, first; { if (!full) { full, first := true, k; } r := first; }";
    let folder = Folder::with(&[("a.bpl", library)]);
    let witness = &folder.check("a.bpl")["results"][0]["witness"];
    let steps: Vec<&str> =
        witness["b"].as_array().unwrap().iter().flat_map(|it| it.as_str()).collect();
    let last = format!("{} = {}\n", steps[steps.len() - 1], witness["outcome_b"].as_str().unwrap());
    folder.run(&format!("run a.bpl '{}'", steps.join("; "))).says(0, &last);
}
