// invariant: \forall k. memo[k] = 0 OR memo[k] = k * k
var {:init 0} memo: [int]int;
procedure {:entrypoint} f(n: int) returns (r: int) modifies memo; // expect: pure
{ if (memo[n] == 0) { memo[n] := n * n; } r := memo[n]; }
