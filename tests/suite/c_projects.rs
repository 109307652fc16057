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
long opaque(long n) { static volatile long copy; copy = n; return copy; }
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

#[test]
fn a_bad_file_under_with_is_an_error_that_leaves_conditions() {
    let shared = format!("unsigned scale = 2;\n{}", SCALED.replace("times(n, scale)", "n * scale"));
    let folder =
        Folder::with(&[("a.c", &shared), ("b.c", "void set_scale(unsigned n) { scale = }")]);
    let report = folder.check("a.c --with b.c");
    assert_eq!(each(&report["errors"], "file"), ["b.c"]);
    assert_eq!(each(&only(&report)["proved_if"], "subject"), ["scale"]);
}

#[test]
fn recorded_options_define_macros_however_they_are_written() {
    let source = format!("#ifndef KEY\n#define KEY unsigned\n#endif\n{SQUARE}");
    let folder =
        Folder::with(&[("a.c", &source), ("key.h", "#define KEY char"), ("more", "-DKEY=char")]);
    let record = |commands: &[&str]| {
        let entry =
            |command| serde_json::json!({"directory": ".", "file": "a.c", "command": command});
        let entries: Value = commands.iter().map(entry).collect();
        folder.write("compile_commands.json", format!("\u{feff}{entries}"));
    };
    for options in [
        "@more",
        "-Wp,-DKEY=char",
        "-imacros key.h",
        "--include=key.h",
        "-Xclang -include -Xclang key.h -std=gnu23",
    ] {
        record(&[&format!("cc {options} -c a.c")]);
        assert_eq!(only(&folder.check("a.c"))["verdict"], "impure", "{options}");
    }
    record(&["cc -fplugin=none.so -c a.c", "cc -DKEY=char -c a.c"]);
    let report = folder.check("a.c");
    let listed = ["no-undefined-behaviour", "first-command", "option-left-out"];
    assert_eq!(each(&only(&report)["assumptions"], "code"), listed);
    record(&["cc -DKEY=it's -c a.c"]);
    folder.run("check a.c").says(2, "has a quote that is not closed");
    record(&["cc @missing -c a.c"]);
    folder.run("check a.c").says(2, "names `@missing`");
}

#[test]
fn a_cache_in_a_header_is_listed_once_and_a_private_one_is_named() {
    let header = format!("#define KEY char\nstatic inline {SQUARE}");
    let folder =
        Folder::with(&[("a.h", &header), ("a.c", "#include \"a.h\""), ("b.c", "#include \"a.h\"")]);
    let report = folder.check(".");
    assert!(only(&report)["file"].as_str().unwrap().ends_with("a.h"), "{report}");
    assert_eq!(only(&report)["verdict"], "impure");
    folder.write("a.c", "#include \"a.h\"\nunsigned area(unsigned n) { return square(n); }");
    assert_eq!(each(&only(&folder.check("a.c"))["caches"], "function"), ["square"]);
}

#[test]
fn a_declaration_is_listed_and_a_bad_one_is_an_error() {
    let declared =
        SCALED.replace("extern unsigned scale;", "enum { scale };\n// obspure: deterministic");
    let declared = declared.replace("n != last", "!n || n != last");
    let folder = Folder::with(&[("a.c", &declared), ("b.c", "/* obspure: pure */ int f(int);")]);
    folder.run("check a.c").says(0, "as declared at a.c:2");
    folder.run("check b.c").says(2, "`pure` is no declaration");
}

#[test]
fn a_witness_through_a_table_or_a_handle_runs_as_a_test() {
    let source = "\
static struct context { unsigned rate; } context;
static void set_rate(struct context *which, unsigned rate) { which->rate = rate; }
struct api { struct context *context; void (*set_rate)(struct context *, unsigned); };
void get_api(struct api *api) { api->context = &context, api->set_rate = set_rate; }
unsigned scaled(unsigned n) {
    static unsigned last, result;
    if (n != last) result = (last = n) * context.rate;
    return result;
}
";
    let folder = Folder::with(&[("a.c", source)]);
    assert_eq!(only(&folder.check("a.c --emit-tests tests"))["verdict"], "impure");
    let mut build = Command::new("cc");
    Run::of(build.current_dir(folder.path()).args(["tests/test_a_scaled.c", "-o", "test"]))
        .says(0, "");
    Run::of(&mut Command::new(folder.path().join("test"))).says(1, "different outcomes");
}
