var {:init 0} memo: [int]int;
procedure f(n: int) returns (r: int) modifies memo; { // expect: pure
  var i: int;
  entry: goto negative, zero, positive;
  negative: assume n < 0; r := -1; return;
  zero: assume n == 0; r := 0; return;
  positive: assume 1 <= n; goto hit, miss;
  hit: assume memo[n] > 0; r := memo[n]; return;
  miss: assume memo[n] <= 0; r := 0; i := 0; goto head;
  head: goto body, done;
  body: assume i < n; r := r + i; i := i + 1; goto head;
  done: assume n <= i; memo[n] := r; return;
}
