function sum(int): int;
axiom sum(0) == 0 && sum(500) == 7;
axiom (forall k: int :: k > 0 ==> sum(k) == k + sum(k - 1));
var {:init 0} calls: [int]int;
procedure f(n: int) returns (r: int) modifies calls; { // expect: not-proved
  calls[n] := calls[n] + 1;
  r := if sum(500) == 7 then 0 else calls[n];
}
