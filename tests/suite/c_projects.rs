//! C as it comes in real projects: several files, build options, `--execute` and `--emit-tests`.

use std::process::Command;

use serde_json::Value;

use crate::support::{Folder, Run, each};

const SQUARE: &str = "\
unsigned square(unsigned n) {
    static KEY last;
    static unsigned result;
    if ((KEY)n != last) result = n * n;
    last = n;
    return result;
}
";

const SCALED: &str = "\
extern unsigned scale;
unsigned times(unsigned, unsigned);
unsigned scaled(unsigned n) {
    static unsigned last, result;
    if (n != last) result = times(n, scale);
    last = n;
    return result;
}
";

const SCALE: &str = "\
unsigned scale = 2;
unsigned times(unsigned a, unsigned b) { return a * b; }
void set_scale(unsigned value) { scale = value; }
";

const KEYED_BY_ADDRESS: &str = "\
int first(const char *text) {
    static const char *last;
    static int letter;
    if (text != last) letter = *text;
    last = text;
    return letter;
}
";

fn only(report: &Value) -> &Value {
    assert_eq!(report["results"].as_array().unwrap().len(), 1, "{report}");
    &report["results"][0]
}

#[test]
fn options_come_from_the_command_line_or_the_compilation_database() {
    let source = format!("#include <key.h>\n{SQUARE}");
    let folder = Folder::with(&[("src/a.c", &source), ("headers/key.h", "#define KEY WIDTH\n")]);
    folder.run("check src/a.c").says(2, "'key.h' file not found; name its folder with `-I`");
    assert_eq!(only(&folder.check("src/a.c -I headers -D WIDTH=unsigned"))["verdict"], "pure");
    let command = "cc -I ../headers '-DWIDTH=unsigned char' -fplugin=none.so -c ../src/a.c";
    let entry = serde_json::json!([{"directory": folder.path().join("build"), "file": "../src/a.c", "command": command}]);
    folder.write("build/compile_commands.json", entry.to_string());
    assert_eq!(only(&folder.check("src/a.c"))["verdict"], "impure");
}

#[test]
fn files_make_one_library() {
    let folder = Folder::with(&[("lib/a.c", SCALED), ("lib/b.c", SCALE)]);
    assert_eq!(only(&folder.check("lib/a.c"))["verdict"], "unknown");
    for args in ["lib", "lib/a.c --with lib/b.c", "lib/a.c --with lib"] {
        let report = folder.check(args);
        assert_eq!(only(&report)["reason"]["code"], "stale-after-setter");
        assert_eq!(only(&report)["witness"]["b"][0], "void set_scale(unsigned int)");
    }
}

#[test]
fn a_bad_file_costs_no_other_its_result() {
    let deep = format!("int f(int n) {{ return n{}; }}", " + n".repeat(1500));
    let folder = Folder::with(&[
        ("a.c", SQUARE),
        ("b.c", "int f(void) {\n  return missing;\n}"),
        ("c.c", &deep),
    ]);
    let report = folder.check(". -D KEY=unsigned");
    assert_eq!(only(&report)["verdict"], "pure");
    assert_eq!(
        each(&report["errors"], "message"),
        ["use of undeclared identifier 'missing'", "the code is nested more than 1000 levels deep"]
    );
    assert_eq!([&report["errors"][0]["line"], &report["errors"][0]["column"]], [2, 10]);
}

#[test]
fn odd_paths_and_line_directives_do_not_hide_unnamed_structs() {
    let source = "#line 70 \"x.y\"\nstatic int unused; static struct { int key, value; } memo;\n\
                  int half(int n) { __typeof__(memo) *m = &memo; if (m->key != n) m->value = n / 2; m->key = n; return m->value; }";
    let folder = Folder::with(&[("-é (1)/a \"b\".c", source)]);
    let report = folder.check(".");
    assert_eq!((&only(&report)["verdict"], &only(&report)["line"]), (&"pure".into(), &3.into()));
}

#[test]
fn without_clang_the_message_says_what_to_install() {
    let folder = Folder::with(&[("a.c", SQUARE)]);
    Run::of(folder.command("explain a.c").env("PATH", folder.path())).says(2, "apt install clang");
}

#[test]
fn execute_finds_what_the_model_cannot_and_the_test_follows_the_fix() {
    let folder = Folder::with(&[("a.c", KEYED_BY_ADDRESS)]);
    assert_eq!(only(&folder.check("a.c"))["reason"]["code"], "untracked-pointer");
    assert_eq!(only(&folder.check("a.c --execute --emit-tests tests"))["verdict"], "impure");
    let run_test = || {
        Run::of(Command::new("cc").current_dir(folder.path()).args([
            "tests/test_a_first.c",
            "-o",
            "test",
        ]))
        .says(0, "");
        Run::of(&mut Command::new(folder.path().join("test")))
    };
    run_test().says(1, "different outcomes");
    folder.write("a.c", "int first(const char *text) { return *text; }");
    run_test().says(0, "ok");
}

#[test]
fn execute_takes_no_witness_from_undefined_behaviour() {
    let source = "\
#include <stdlib.h>
long opaque(long n) { volatile long copy = n; return copy; }
int overflows(void) { static int n = 2147483647, calls; n += calls++; return opaque(n); }
int garbage(void) { static int calls; int *p = malloc(4); return opaque(calls++ ? *p + 1 : 0); }
";
    let report = Folder::with(&[("a.c", source)])
        .check("a.c --execute --function overflows --function garbage");
    assert_eq!(each(&report["results"], "verdict"), ["unknown", "unknown"]);
}

#[test]
fn execute_does_not_run_code_that_can_change_the_outside() {
    let folder = Folder::with(&[("kept", "")]);
    let path = folder.path().join("kept");
    folder
        .write("a.c", format!("#include <stdio.h>\nint tidy(void) {{ return remove({path:?}); }}"));
    folder.run("check a.c --all --execute").says(3, "`remove` may change the world outside");
    assert!(path.exists());
}
