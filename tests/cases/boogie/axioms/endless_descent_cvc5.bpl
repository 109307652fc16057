// flags: --solver cvc5
// No finite number of instances shows the contradiction.
function h(int): int;
axiom (forall k: int :: h(k) >= 0 && h(k + 1) < h(k));
var {:init 0} calls: [int]int;
procedure f(n: int) returns (r: int) modifies calls; { // expect: not-proved
  calls[n] := calls[n] + 1;
  r := if h(n) >= 0 then 0 else calls[n];
}
