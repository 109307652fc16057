var {:init false} has: [int]bool;
var memo: [int]int;
procedure f(n: int) returns (r: int) modifies has, memo; { // expect: pure
  goto hit, miss;
  hit: assume has[n]; r := memo[n]; return;
  miss: r := 3 * n; memo[n] := r; has[n] := true;
}
