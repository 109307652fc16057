function h(int): int;
axiom (forall k: int :: h(k + 1) > h(k));
var {:init 0} calls: [int]int;
procedure f(n: int) returns (r: int) modifies calls; { // expect: pure
  calls[n] := calls[n] + 1;
  r := if h(n + 1) > h(n) then 0 else calls[n];
}
