"""The five examples as two-run Boogie programs, which state what the witness approach proves.

Each body runs twice on equal arguments, from any two states that meet the invariant, and the
results must be equal. A call to `p` is replaced by its contract: it needs and keeps the
invariant, and returns the uninterpreted `p_of(arguments)`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Procedure:
    name: str
    parameters: str
    body: str


@dataclass(frozen=True)
class Library:
    example: str
    declarations: str
    state: str
    invariant: str
    procedures: tuple[Procedure, ...]
    fault: tuple[str, str]
    """A replacement that breaks the cache."""

    def encoding(self) -> str:
        return "\n".join([self.declarations, *map(self._check, self.procedures)])

    def broken_twin(self) -> str:
        return self.encoding().replace(*self.fault)

    def _check(self, procedure: Procedure) -> str:
        name, args, state = procedure.name, procedure.parameters, self.state
        typed = ", ".join(f"{parameter}: int" for parameter in args.split(", "))
        invariant = self.invariant
        return f"""
            function {name}_of({typed}): int;
            procedure {name}({typed}) returns (r: int);
              modifies {state};
              requires {invariant};
              ensures ({invariant}) && r == {name}_of({args});
            procedure {{:inline 1}} {name}_body({typed}) returns (r: int) modifies {state}; {{
              var a, b, c: int;
              {procedure.body}
            }}
            procedure {name}_twice({typed}) modifies {state}; {{
              var first, second: int;
              assume {invariant};
              call first := {name}_body({args});
              assert {invariant};
              havoc {state};
              assume {invariant};
              call second := {name}_body({args});
              assert first == second;
            }}"""


FACTORIAL_ONE = """
    if (n < 2) { r := 1; return; }
    if (n != 12) { call a := factorial(n - 1); r := n * a; return; }
    if (twelve == 0) { call a := factorial(11); twelve := 12 * a; }
    r := twelve;"""

FACTORIAL_TABLE = """
    if (n < 2) { r := 1; return; }
    if (table[n] == 0) { call a := factorial(n - 1); table[n] := n * a; }
    r := table[n];"""

FACTORIAL_LAST = """
    if (n < 2) { r := 1; return; }
    if (answer == 0 || argument != n) {
      call a := factorial(n - 1); answer := n * a; argument := n;
    }
    r := answer;"""

FIBONACCI = """
    if (n < 2) { r := n; return; }
    if (known[n] == 0) {
      call a := fibonacci(n - 1); call b := fibonacci(n - 2); known[n] := a + b;
    }
    r := known[n];"""

COST = """
    if (i >= j) { r := 0; return; }
    if (best[i, j] == -1) { call a := cheapest(i, j, i); best[i, j] := a; }
    r := best[i, j];"""

CHEAPEST = """
    call a := cost(i, cut); call b := cost(cut + 1, j);
    r := a + b + side[i] * side[cut + 1] * side[j + 1];
    if (cut + 1 >= j) { return; }
    call c := cheapest(i, j, cut + 1);
    r := if r < c then r else c;"""

LIBRARIES = [
    Library(
        "factorial_one",
        "var twelve: int;",
        "twelve",
        "twelve == 0 || twelve == 12 * factorial_of(11)",
        (Procedure("factorial", "n", FACTORIAL_ONE),),
        ("twelve := 12 * a", "twelve := 11 * a"),
    ),
    Library(
        "factorial_table",
        "var table: [int]int;",
        "table",
        "(forall k: int :: table[k] == 0 || table[k] == k * factorial_of(k - 1))",
        (Procedure("factorial", "n", FACTORIAL_TABLE),),
        ("r := table[n]", "r := table[n + 1]"),
    ),
    Library(
        "factorial_last",
        "var argument, answer: int;",
        "argument, answer",
        "answer == 0 || answer == argument * factorial_of(argument - 1)",
        (Procedure("factorial", "n", FACTORIAL_LAST),),
        (" || argument != n", ""),
    ),
    Library(
        "fibonacci",
        "var known: [int]int;",
        "known",
        "(forall k: int :: known[k] == 0 || known[k] == fibonacci_of(k - 1) + fibonacci_of(k - 2))",
        (Procedure("fibonacci", "n", FIBONACCI),),
        ("r := known[n]", "r := known[n + 1]"),
    ),
    Library(
        "matrix_chain",
        "const side: [int]int; var best: [int, int]int;",
        "best",
        "(forall p, q: int :: best[p, q] == -1 || best[p, q] == cheapest_of(p, q, p))",
        (Procedure("cost", "i, j", COST), Procedure("cheapest", "i, j, cut", CHEAPEST)),
        ("r := best[i, j]", "r := best[j, i]"),
    ),
]
