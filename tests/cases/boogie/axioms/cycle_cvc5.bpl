// flags: --solver cvc5
function h(int): int;
axiom (forall k: int :: h(k) > h(k + 1) && h(k + 1) > h(k + 2) && h(k + 2) > h(k));
var {:init 0} calls: [int]int;
procedure f(n: int) returns (r: int) modifies calls; { // expect: unknown contradictory-assumption
  calls[n] := calls[n] + 1;
  r := calls[n];
}
