//! Flags, exit statuses and the commands other than `check`.

use std::process::Stdio;

use crate::support::{Folder, IMPURE, PURE, Run, UNKNOWN, each};

fn three_verdicts() -> Folder {
    Folder::with(&[("pure.op", PURE), ("impure.op", IMPURE), ("unknown.op", UNKNOWN)])
}

#[test]
fn the_exit_status_is_that_of_the_worst_result() {
    let folder = three_verdicts();
    folder.run("check pure.op").says(0, "1 pure");
    folder.run("check pure.op unknown.op").says(3, "1 pure, 1 unknown");
    folder.run("check .").says(1, "1 pure, 1 impure, 1 unknown");
    folder.run("check impure.op missing.op").says(2, "1 impure; 1 error");
}

#[test]
fn fail_on_names_the_mildest_verdict_that_fails() {
    let folder = three_verdicts();
    folder.run("check unknown.op --fail-on suspect").says(0, "1 unknown");
    folder.run("check impure.op --fail-on impure").says(1, "1 impure");
    folder.run("check impure.op --fail-on never").says(0, "1 impure");
    folder.run("check missing.op --fail-on never").says(2, "cannot read");
}

#[test]
fn quiet_shows_only_what_fails() {
    let run = three_verdicts().run("check . --quiet --fail-on suspect");
    run.says(1, "`add`");
    assert!(!run.stdout.contains("`double`") && !run.stdout.contains("`late`"), "{run}");
}

#[test]
fn bad_usage_is_explained() {
    let folder = Folder::with(&[("pure.op", PURE), ("notes.txt", ""), ("empty/README", "")]);
    for (line, message) in [
        ("check", "<PATH>"),
        ("check notes.txt", "expected a .op, .bpl, .py or .c file"),
        ("check empty", "this folder has no"),
        ("check pure.op --function triple", "no checked file defines `triple`"),
        ("check pure.op --init mem=1", "has a global `mem`"),
        ("check pure.op --init memo", "NAME=VALUE"),
        ("check pure.op --init memo=true", "expected type `int`, found `bool`"),
        ("check pure.op --invariant 'memo[0] >'", "--invariant:1:10"),
        ("check pure.op --invariant-file missing.smt2", "cannot read"),
        ("check pure.op --timeout 0", "above 0"),
        ("check pure.op --timeout nan", "above 0"),
        ("check pure.op --jobs 0", "--jobs"),
        ("check pure.op --shard 3/2", "K from 1 to N"),
        ("check pure.op --exclude '{a'", "--exclude"),
        ("check pure.op --emit-smt notes.txt", "cannot write notes.txt"),
        ("run pure.op 'triple(1)'", "`triple` is not a procedure"),
        ("run pure.op 'double(1, 2)'", "takes 1 argument, not 2"),
        ("run pure.op 'double(1) double(2)'", "expected `;`"),
    ] {
        folder.run(line).says(2, message);
    }
}

#[test]
fn function_selects_private_targets_in_any_file() {
    let library = "private int hidden() { return 1; } int shown() { return hidden(); }";
    let folder = Folder::with(&[("a.op", library), ("b.op", PURE)]);
    assert_eq!(each(&folder.check(".")["results"], "function"), ["shown", "double"]);
    let report = folder.check(". --function hidden --function double");
    assert_eq!(each(&report["results"], "function"), ["hidden", "double"]);
}

#[test]
fn an_invariant_can_come_from_anywhere() {
    let weak = format!("invariant true;\n{PURE}");
    let folder = Folder::with(&[
        ("weak.op", &weak),
        ("core.txt", "invariant true;\nforall k :: memo[k] == 0 || memo[k] == 2 * k;"),
        ("bare.smt2", "(forall ((k Int)) (or (= (select memo k) 0) (= (select memo k) (+ k k))))"),
        (
            "script.smt2",
            "(set-logic ALL) (declare-const memo (Array Int Int)) ; a comment\n\
             (assert (forall ((k Int)) (! (let ((c (select |memo| k)))\n\
               (=> true (distinct c 0) (= c (* 2 k) (- k (- k))))) :pattern ((select memo k)))))",
        ),
    ]);
    folder.run("check weak.op --no-infer").says(3, "1 unknown");
    for flags in [
        "--invariant 'forall k. memo[k] = 0 OR memo[k] = 2 * k'",
        "--invariant '∀ k • memo[k] ≠ 0 ⇒ memo[k] = 2 × k'",
        "--invariant-file core.txt",
        "--invariant-file bare.smt2",
        "--invariant-file script.smt2",
    ] {
        folder.run(&format!("check weak.op --no-infer {flags}")).says(0, "1 pure");
    }
}

#[test]
fn an_inferred_invariant_can_be_supplied() {
    let folder = Folder::with(&[("pure.op", PURE)]);
    let report = folder.check("pure.op");
    folder.write("found.txt", report["results"][0]["invariant"].as_str().unwrap());
    folder.run("check pure.op --no-infer --invariant-file found.txt").says(0, "1 pure");
}

#[test]
fn ignored_invariant_comments_are_not_even_parsed() {
    let library = "// invariant: none needed\nprocedure one() returns (r: int) { r := 1; }";
    let folder = Folder::with(&[("a.bpl", library)]);
    folder.run("check a.bpl").says(0, "warning[invariant-ignored]");
    folder.run("check a.bpl").says(0, "a.bpl:1:20");
    let report = folder.check("a.bpl --ignore-invariants");
    assert_eq!(each(&report["results"], "verdict"), ["pure"]);
    assert!(each(&report["results"][0]["notes"], "code").is_empty());
}

#[test]
fn explain_and_infer_describe_each_target() {
    let folder = Folder::with(&[("pure.op", PURE)]);
    folder.run("explain pure.op").says(0, "memo[n] := 2 * n;");
    folder.run("infer pure.op").says(0, "I0");
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        Folder::with(&[]).run(&format!("completions {shell}")).says(0, "write-baseline");
    }
}

#[test]
fn colour_needs_a_terminal_or_force_and_yields_to_no_color() {
    let folder = three_verdicts();
    let coloured = |variables: &[&str]| {
        let mut command = folder.command("check impure.op missing.op");
        let run = Run::of(command.envs(variables.iter().map(|name| (name, "1"))));
        (run.stdout.contains('\x1b'), run.stderr.contains('\x1b'))
    };
    assert_eq!(coloured(&[]), (false, false));
    assert_eq!(coloured(&["CLICOLOR_FORCE"]), (true, true));
    assert_eq!(coloured(&["CLICOLOR_FORCE", "NO_COLOR"]), (false, false));
}

#[test]
fn a_closed_pipe_is_silent_and_keeps_the_status() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = three_verdicts();
    let run = Run::of(folder.command("check impure.op").stdout(Stdio::from(writer)));
    assert_eq!((run.status, run.stderr.as_str()), (Some(1), ""));
}

#[test]
fn output_is_the_same_for_any_number_of_jobs() {
    let folder = three_verdicts();
    folder.write("more/bad.op", "int");
    folder.write("more/two.op", format!("{PURE}{}", IMPURE.replace("memo", "sums")));
    let output = |jobs| folder.run(&format!("check . --format json --jobs {jobs}")).stdout;
    assert_eq!(output(1), output(5));
}
