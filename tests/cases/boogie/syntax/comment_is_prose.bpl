// invariant: every entry of memo is zero or the square of its index
var {:init 0} memo: [int]int;
procedure {:entrypoint} f(n: int) returns (r: int) modifies memo; // expect: pure
{ if (memo[n] == 0) { memo[n] := n * n; } r := memo[n]; }
