//! Files as people save them, and files past the limits.

use serde_json::Value;

use crate::support::{Folder, PURE, each};

const CORE: &str = "int n := 0;\n/* café */ int next() {\n  /* é */ n := n + 1; return n;\n}\n";
const BOOGIE: &str = "/* é */ var {:init 0} n: int; procedure next() returns (r: int)\n\
                      modifies n; {\n  /* é */ n := n + 1; r := n;\n}\n";
const C: &str = "/* é */ int twice(int n) { static int last, value; /* café */\n\
                 /* é */ if (n != last) { last = n; value = 2 * n + 1; }\n  return value;\n}\n";
const PYTHON: &str = "# café\nmémo = {}\ndef somme(é: int, b: int) -> int:\n\
                      \x20   if é not in mémo: mémo[é] = é + b\n    return mémo[é]\n";

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let forms = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace("*/ ", "*/\t"),
        text.trim_end().to_owned(),
    ];
    forms.map(String::into_bytes).into()
}

fn utf_16_forms(text: &str) -> Vec<Vec<u8>> {
    let encode =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    [text, &marked]
        .map(|text| [encode(text, u16::to_le_bytes), encode(text, u16::to_be_bytes)])
        .concat()
}

/// Each form must give the verdict, lines and columns of `clean`.
fn assert_same_reading(extension: &str, clean: &str, forms: Vec<Vec<u8>>) {
    let folder = Folder::with(&[(&format!("clean.{extension}"), clean)]);
    for (number, bytes) in forms.iter().enumerate() {
        folder.write(&format!("déjà vu/form{number}.{extension}"), bytes);
    }
    let report = folder.check(".");
    let results = report["results"].as_array().unwrap();
    assert_eq!(results.len(), forms.len() + 1, "{}", report["errors"]);
    let essence = |result: &Value| {
        ["/verdict", "/line", "/column", "/reason/line", "/reason/column"]
            .map(|pointer| result.pointer(pointer).unwrap().clone())
    };
    for result in results {
        assert_eq!(essence(result), essence(&results[0]), "{}", result["file"]);
    }
}

#[test]
fn core_and_boogie_files_are_read_in_any_form() {
    for (extension, text) in [("op", CORE), ("bpl", BOOGIE)] {
        let forms = [saved_forms(text), utf_16_forms(text), vec![latin_1(text)]].concat();
        assert_same_reading(&extension.to_uppercase(), text, forms);
    }
}

#[test]
fn c_files_are_read_in_any_form_that_clang_reads() {
    assert_same_reading("c", C, [saved_forms(C), vec![latin_1(C)]].concat());
}

#[test]
fn python_files_are_read_in_any_form_that_python_reads() {
    let declared = latin_1(&PYTHON.replace("café", "coding: latin-1"));
    assert_same_reading("py", PYTHON, [saved_forms(PYTHON), vec![declared]].concat());
}

#[test]
fn utf_16_is_named_where_the_language_forbids_it() {
    for (name, text) in [("a.c", C), ("a.py", PYTHON)] {
        for bytes in utf_16_forms(text) {
            let folder = Folder::with(&[]);
            folder.write(name, bytes);
            folder.run("check .").says(2, "UTF-16");
        }
    }
}

#[test]
fn a_legacy_encoding_outside_comments_is_named() {
    let folder = Folder::with(&[]);
    folder.write("a.op", latin_1("int café := 0;"));
    folder.run("check a.op").says(2, "neither UTF-8 nor UTF-16");
}

#[test]
fn what_is_not_a_small_regular_file_is_refused() {
    let folder = Folder::with(&[("big.op", &" ".repeat((16 << 20) + 1))]);
    folder.run("check big.op").says(2, "limit of 16 MiB");
    std::os::unix::fs::symlink("/dev/zero", folder.path().join("endless.op")).unwrap();
    folder.run("check endless.op").says(2, "not a regular file");
}

fn nested_programs(depth: usize) -> Vec<(&'static str, String)> {
    let around = |open: &str, inner: &str, close: &str| {
        format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
    };
    let function = |body: String| format!("int f(int n) {{ {body} }}");
    let boogie = around("if (n > 0) { ", "", "}");
    vec![
        ("op", function(format!("return {}", around("(", "n", ")")))),
        ("op", function(format!("return {}", around("- ", "n", "")))),
        ("op", function(format!("return {}", around("", "n", " + n")))),
        ("op", function(around("{", "return n", "}"))),
        ("op", function(around("if (n == 0) return 1; else ", "return n", ""))),
        ("bpl", format!("procedure f(n: int) returns (r: int) {{ r := n; {boogie} }}")),
    ]
}

fn check_all(programs: &[(&str, String)]) -> Value {
    let folder = Folder::with(&[]);
    for (number, (extension, text)) in programs.iter().enumerate() {
        folder.write(&format!("{number}.{extension}"), text);
    }
    folder.check(".")
}

#[test]
fn nesting_just_within_the_limit_is_decided() {
    let programs = nested_programs(4990);
    let report = check_all(&programs);
    assert_eq!(each(&report["results"], "verdict"), vec!["pure"; programs.len()], "{report}");
}

#[test]
fn input_past_a_limit_is_refused() {
    let mut programs = nested_programs(10_000);
    let doubling = |k| format!("function f{}(x: int): int {{ f{k}(f{k}(x)) }}\n", k + 1);
    let functions: String = (0..60).map(doubling).collect();
    programs.push(("bpl", format!("function f0(x: int): int {{ x + 1 }}\n{functions}")));
    programs.push(("bpl", format!("var m: {}int;", "[int]".repeat(10_000))));
    programs.push(("op", format!("g := {};", "9".repeat(100_000))));
    let report = check_all(&programs);
    let messages = each(&report["errors"], "message");
    assert_eq!(messages.len(), programs.len());
    assert!(messages.iter().all(|message| message.contains("limit of")), "{messages:?}");

    let folder = Folder::with(&[("a.op", PURE), ("i.smt2", &"(not ".repeat(10_000))]);
    folder.run("check a.op --invariant-file i.smt2").says(2, "limit of 5000 levels");
}

#[test]
fn python_and_c_past_the_nesting_limit_are_refused() {
    let depth = 100_000;
    let python = |value: String| ("py", format!("g = 0\ndef f(n):\n    return {value}\n"));
    let branches = "    elif n: pass\n".repeat(10_000);
    let programs = [
        python(format!("{}n{}", "(".repeat(depth), ")".repeat(depth))),
        python(format!("{}n", "-".repeat(depth))),
        python(format!("n{}", " + n".repeat(depth))),
        python(format!("n{}", ".real".repeat(depth))),
        ("py", format!("def f(n):\n    if n: pass\n{branches}")),
        ("py", format!("with n{}: pass", ", n".repeat(10_000))),
        ("c", format!("int f(int n) {{ return n{}; }}", " + n".repeat(2000))),
    ];
    let report = check_all(&programs);
    let messages = each(&report["errors"], "message");
    assert_eq!(messages.len(), programs.len(), "{report}");
    assert!(messages.iter().all(|message| message.contains("nest")), "{messages:?}");
}
