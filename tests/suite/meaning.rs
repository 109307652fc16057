//! What core and Boogie programs compute, seen through `obspure run`.

use crate::support::{Folder, Run};

fn run(file: &str, library: &str, history: &str) -> Run {
    Folder::with(&[(file, library)]).run(&format!("run {file} '{history}'"))
}

const BUMP: &str = "int g := 1; int m[] := 0;
    int bump() { g := g + 1; m[g] := 7; return g; }
    int pair(int a, int b) { return 10 * a + b; }";

/// The value of `body` in a procedure of the `BUMP` library.
#[track_caller]
fn gives(body: &str, value: &str) {
    run("a.op", &format!("{BUMP} f() {{ {body} }}"), "f()").says(0, &format!("f() = {value}\n"));
}

#[test]
fn operands_are_evaluated_from_left_to_right() {
    gives("return g + bump() * 10", "21");
    gives("return bump() * 10 + g", "22");
    gives("return pair(g, bump())", "12");
    gives("return pair(bump(), bump())", "23");
    gives("return bump() > g", "false");
    gives("return g < bump()", "true");
    gives("return m[2] + bump()", "2");
    gives("return m[bump()]", "7");
    gives("m[g] := bump(); return m[1]", "2");
    gives("return (if g == 1 then g else 0) + bump()", "3");
    gives("while (bump() < 5) { } return g", "5");
}

#[test]
fn what_is_not_needed_is_not_evaluated() {
    gives("b := g == 0 && bump() > 0; return g", "1");
    gives("b := g == 1 || bump() > 0; return g", "1");
    gives("b := g == 0 ==> bump() > 0; return g", "1");
    gives("return g == 1 && bump() == 2", "true");
    gives("return if g == 1 then 5 else bump() / 0", "5");
    gives("return g == 1 || 1 / (g - 1) == 0", "true");
}

#[test]
fn division_is_euclidean_and_zero_stops_the_program() {
    gives("return pair(-7 / 2, -7 % 2)", "-39");
    gives("return pair(7 / -2, 7 % -2)", "-29");
    let library = "f(n) { unused := 1 / n; return 1 }";
    run("a.op", library, "f(1); f(0); f(1)").says(3, "`f(0)` has no outcome");
}

#[test]
fn operators_bind_as_usual() {
    gives("return 10 - 3 - 2 * 2", "3");
    gives("return true || false && false", "true");
    gives("return false ==> false ==> false", "true");
    gives("return ¬(1 < 2) ∨ 1 ≤ 1 ∧ 2 ≠ 3", "true");
    gives("if (true) if (false) return 1; else return 2; return 3", "2");
}

#[test]
fn maps_are_values() {
    gives("copy := m; copy[1] := 5; return m[1]", "0");
    gives("int t[,] := 3; t[1, 2] := 4; return pair(t[1][2], t[2, 1])", "43");
    gives("bump(); m[] := 9; return m[2]", "9");
    gives("return all(1)[2 := 5][2]", "5");
}

#[test]
fn left_out_types_are_inferred() {
    let library = "seen[] := false;
        even(n) { if (n == 0) then r := true else r := odd(n - 1); return r }
        odd(n) { if (n == 0) return seen[0]; return even(n - 1) }
        reset() { seen[] := false }";
    run("a.op", library, "reset(); odd(3)").says(0, "reset()\nodd(3) = true\n");
}

#[test]
fn boogie_statements_mean_what_they_do_in_boogie() {
    let library = "
        type Table = [int, bool]int;
        var {:init 1} g: int;
        var {:init 0} t: Table;
        function twice(x: int): int { x + x }
        function sum(x, y: int) returns (int) { x + y }
        procedure swap(a: int, b: int) returns (x, y: int) { x, y := a, b; x, y := y, x; }
        procedure grow() returns (r: int); modifies g;
        implementation grow() returns (r: int) { g := twice(g); r := sum(old(g), 10 * g); }
        procedure count(n: int) returns (r: int) modifies t; {
          r := 0;
          while (true) invariant r >= 0; { if (r >= n div 2) { break; } r := r + 1; }
          t[r, true] := n mod 4; r := t[r, true] + t[r, false];
        }
        procedure checked(n: int) returns (r: int) requires n > 0; { assert n != 2; r := n; }";
    let run = |history| run("a.bpl", library, history);
    run("swap(1, 2); grow(); grow(); count(7)")
        .says(0, "swap(1, 2) = (2, 1)\ngrow() = 21\ngrow() = 42\ncount(7) = 3\n");
    run("checked(1); checked(0)").says(3, "`checked(0)` has no outcome");
    run("checked(2)").says(3, "`checked(2)` has no outcome");
}

#[test]
fn init_overrides_an_initial_value() {
    let folder =
        Folder::with(&[("a.op", "const int k := 1; m[,] := 0; f() { return m[1, 2] + k }")]);
    folder.run("run a.op 'f()' --init m=-5 --init k=2").says(0, "f() = -3\n");
}
