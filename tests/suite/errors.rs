//! Bad core, Boogie and SMT-LIB input. `@` marks where each error must point.

use crate::support::{Folder, PURE};

fn assert_error(error: &serde_json::Value, marked: &str, message: &str) {
    let column = marked.chars().position(|c| c == '@').unwrap() + 1;
    let fits = error["column"] == column && error["message"].as_str().unwrap().contains(message);
    assert!(fits, "{marked}\nexpected {message:?} at column {column}, got {error}");
}

fn assert_errors(extension: &str, cases: &[(&str, &str)]) {
    let folder = Folder::with(&[]);
    for (number, (marked, _)) in cases.iter().enumerate() {
        folder.write(&format!("{number:03}.{extension}"), marked.replace('@', ""));
    }
    let report = folder.check(".");
    assert_eq!(report["summary"]["files"], 0, "accepted: {}", report["results"]);
    for (error, (marked, message)) in report["errors"].as_array().unwrap().iter().zip(cases) {
        assert_error(error, marked, message);
    }
}

#[test]
fn core_syntax() {
    assert_errors(
        "op",
        &[
            ("f() { x := 1@ return x }", "expected `;`, found `return`"),
            ("f() { return 1;@", "expected `}`, found the end"),
            ("f(n) { if (n @= 1) return 1; return 2 }", "write `==`"),
            ("f() { return 1 } @/* open", "never closed"),
            ("f() { return @1.5 }", "real numbers"),
            ("f() { return @0x10 }", "not a decimal integer"),
            ("f() { @for (;;) {} }", "write `while`"),
            ("int m[@10] := 0;", "a map has no size"),
            ("@const int f() { return 1 }", "a procedure cannot be `const int`"),
            ("@void g := 0;", "a global cannot be `void`"),
            ("f() { é := 1; return é @& 1 }", "unexpected character `&`"),
        ],
    );
}

#[test]
fn core_names_and_types() {
    assert_errors(
        "op",
        &[
            ("f() { return @x }", "`x` is not declared"),
            ("f(n) { if (n > 0) { x := 1 } return @x }", "before it is assigned"),
            ("f(n) { while (n > 0) { x := 1 } return @x }", "before it is assigned"),
            (
                "f(n) { while (true) { if (n > 0) break; x := 1 } return @x }",
                "before it is assigned",
            ),
            ("f() { int t[]; @t[0] := 1; return 0 }", "before it is assigned"),
            ("int @f(n) { if (n > 0) { return 1 } }", "without returning a value"),
            ("int f() { @return }", "must return a value"),
            ("void f() { @return 1 }", "returns no value"),
            ("void g() {} f() { return @g() }", "`g` returns no value"),
            ("f(n) { @n := 1; return n }", "read-only"),
            ("const int c := 1; f() { @c := 2 }", "is a constant"),
            ("g := 0; @g := 1;", "declared twice"),
            ("f(a, @a) { return a }", "declared twice"),
            ("f() {} @f() {}", "declared twice"),
            ("g := 0; f() { int @g := 1 }", "already a global"),
            ("g := 0; h := @g;", "only constants"),
            ("const int c; h := @c;", "known constant"),
            ("f(n) { if @(n) return 1; return 2 }", "expected type `bool`, found `int`"),
            ("f() { x := 1; x := @true }", "expected type `int`, found `bool`"),
            ("m[] := 0; f() { return m[1, @2] }", "too many indexes"),
            ("m[,] := 0; f() { return 1 + @m[1] }", "found `[int]int`"),
            ("f(n) { return @f(1, 2) }", "takes 1 argument, not 2"),
            ("f() { @break }", "outside any loop"),
            ("f() { return @forall k :: k > 0 }", "belongs in an invariant"),
            ("invariant @n > 0; f(n) { return n }", "`n` is not declared"),
        ],
    );
}

#[test]
fn boogie_names_and_types() {
    assert_errors(
        "bpl",
        &[
            ("var g: int; procedure p() { @g := 1; }", "not in the `modifies` clause"),
            ("var g: int; procedure p() { havoc @g; }", "not in the `modifies` clause"),
            ("var g: int; procedure q(); modifies g; procedure p() { call @q(); }", "modifies `g`"),
            ("procedure p() modifies @h; { }", "not a global variable"),
            ("procedure p() { @x := 1; }", "`x` is not declared"),
            ("procedure p() returns (r: int) { r := @p(); }", "use a `call` statement"),
            ("procedure p() returns (r: int) { call @p(); }", "has 1 result(s)"),
            ("procedure p() returns (r: int) { r, @r := 1, 2; }", "assigned twice"),
            ("procedure p() returns (r: int) { @r := 1, 2; }", "2 value(s) for 1 place(s)"),
            ("procedure p() returns (r: int) requires @r > 0; { }", "`r` is not declared"),
            ("procedure p() ensures @1; { }", "expected type `bool`"),
            ("procedure p(a: int); implementation @p(b: int) { }", "same parameters"),
            ("var g: int; axiom @g > 0;", "only constants"),
            ("var g: int; function f(): int { @g }", "only constants"),
            ("var g: @T;", "not a declared type"),
            ("type T = [int]T; var @g: T;", "circular"),
            ("procedure p() { goto @L; }", "not a label"),
            ("procedure p() { L: return; @L: return; }", "declared twice"),
            ("procedure p() { L: assume true; while (*) { break @L; } }", "enclosing statement"),
            ("procedure p() { L: @break; }", "outside any loop"),
            ("procedure p() { return; L: @x := 1; }", "`x` is not declared"),
            ("procedure p() { L: while (*) invariant @1; { } }", "expected type `bool`"),
            ("procedure p() { free call @q(); }", "not a declared procedure"),
            ("axiom (var @a, b := 1; a) == 1;", "1 value(s) for 2 name(s)"),
            ("function f(n: int): int { f(@true) }", "expected type `int`"),
            ("/* invariant: @g = 0 */", "`g` is not declared"),
        ],
    );
}

#[test]
fn the_rest_of_boogie_is_named() {
    assert_errors(
        "bpl",
        &[
            ("procedure p@<T>(x: T) { }", "polymorphic procedures"),
            ("type Set @T;", "polymorphic types"),
            ("var m: @<T>[T]int;", "polymorphic types"),
            ("@datatype Pair { Pair(a: int) }", "datatypes"),
            ("@yield invariant I();", "Civl"),
            ("var {:@layer 0, 1} g: int;", "`{:layer}` attributes"),
            ("function {:@builtin \"rem\"} rem(int, int): int;", "`{:builtin}` attributes"),
            ("var x: @real;", "real numbers"),
            ("var x: @bv32;", "bit-vectors"),
            ("var x: int @where x > 0;", "`where` clauses"),
            ("var x: @float24e8;", "floating-point"),
            ("procedure p() { goto A, B; A: @goto B; B: goto A; }", "irreducible"),
            ("procedure p() { assume @|{ A: return true; }|; }", "code expressions"),
            ("procedure p() { @reveal f; }", "`reveal` statements"),
            ("function f(): int @uses { axiom f() > 0; }", "`uses` clauses"),
            ("axiom 1 @/ 2 == 0;", "write `div`"),
            ("axiom (@lambda k: int :: k)[0] == 0;", "lambda"),
        ],
    );
}

#[test]
fn smt_lib() {
    for (marked, message) in [
        ("@(= 1 (+ 1 0)", "not closed"),
        ("true@)", "closes nothing"),
        ("(= @|memo 0)", "not closed"),
        ("(= (select @nemo 0) 0)", "`nemo` is not declared"),
        ("(@not true false)", "`not` is not a declared"),
        ("(forall (@k) true)", "expected a binding"),
        ("(@define-fun i () Bool true)", "definitions are not supported"),
        ("@(+ 1 2)", "expected type `bool`"),
    ] {
        let folder = Folder::with(&[("a.op", PURE), ("i.smt2", &marked.replace('@', ""))]);
        assert_error(&folder.check("a.op --invariant-file i.smt2")["errors"][0], marked, message);
    }
}
