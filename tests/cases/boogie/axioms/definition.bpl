function fact(int): int;
axiom fact(0) == 1;
axiom (forall k: int :: k > 0 ==> fact(k) == k * fact(k - 1));
var {:init 0} calls: [int]int;
procedure f(n: int) returns (r: int) modifies calls; { // expect: pure
  calls[n] := calls[n] + 1;
  r := if n > 0 && fact(n) != n * fact(n - 1) then calls[n] else 0;
}
