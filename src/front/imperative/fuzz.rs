//! Fuzzes the core, Boogie and SMT-LIB parsers, with the lowering behind them.

use super::{Dialect, Fallible, Overrides, lower, parse_history};
use crate::fuzz::{fuzz, samples};
use crate::source::Source;

const LIBRARY: &str = "int g := 0; bool b := true; int m[] := 0; int t[,] := 0;
    int f(int n) { return n; } void set(bool on, int cells[]) { b := on; m := cells; }";

#[test]
fn core() {
    fuzz(samples("op"), |text| read(text, Dialect::Core, &Overrides::default()));
}

#[test]
fn boogie() {
    fuzz(samples("bpl"), |text| read(text, Dialect::Boogie, &Overrides::default()));
}

#[test]
fn smt_lib() {
    let seeds = [
        "(assert (forall ((k Int) (a (Array Int Bool))) (=> (select a k) b (<= 0 (select t k g) 9))))",
        "(let ((x (f (- g 1))) (y |m|)) (! (distinct x (ite b 1 -2) (mod x 2)) :named n)) ; note",
        "(declare-const g Int) (or (not b) (= (store m 1 2) ((as const (Array Int Int)) 0)))",
    ];
    fuzz(seeds.map(String::from).into(), |text| with_invariant("i.smt2", text));
}

#[test]
fn invariants_and_histories() {
    let seeds = [
        "forall k, j. t[k, j] = 0 OR NOT m[k] = f(j - 1) div 2; invariant b <==> g > 0",
        "∃ c: bool, a: [int]int :: (if c then a else m[g := 1]) == all(0) ==> -g % 3 != 1",
        "f(-3); set(1 < 2, all(0)[1 := 2]); f(2 * 7);",
    ];
    let library = lower(&Source::new("a.op", LIBRARY), Dialect::Core, &Overrides::default());
    let library = library.unwrap().library;
    fuzz(seeds.map(String::from).into(), |text| {
        let history = parse_history(&library.program, &Source::new("history", text).whole());
        with_invariant("--invariant", text).or(history.map(drop))
    });
}

fn read(text: &str, dialect: Dialect, overrides: &Overrides) -> Fallible<()> {
    lower(&Source::new("fuzzed", text), dialect, overrides).map(drop)
}

fn with_invariant(name: &str, text: &str) -> Fallible<()> {
    let invariants = vec![Source::new(name, text).whole()];
    read(LIBRARY, Dialect::Core, &Overrides { invariants, ..Overrides::default() })
}
