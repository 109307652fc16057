function weight(int): int;
axiom (forall k: int :: {weight(k)} weight(k) > 0);
var {:init 0} calls: int;

procedure guarded(n: int) returns (r: int) modifies calls; { // expect: pure
  calls := calls + 1;
  r := if weight(n) > 0 then 1 else calls;
}
