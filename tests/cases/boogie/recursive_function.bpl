// flags: --no-infer
function fact(n: int): int { if n <= 1 then 1 else n * fact(n - 1) }
// invariant: forall k :: memo[k] == 0 || memo[k] == fact(k)
var {:init 0} memo: [int]int;
procedure f(n: int) returns (r: int) modifies memo; { // expect: pure
  if (n <= 1) { r := 1; return; }
  if (memo[n] == 0) { call r := f(n - 1); memo[n] := n * r; }
  r := memo[n];
}
