var {:init 0} memo: [int]int;
procedure {:entrypoint} f(n: int) returns (r: int) modifies memo; // expect: pure
{
  start: goto hit, miss;
  hit: assume memo[n] != 0; goto done;
  miss: assume memo[n] == 0; memo[n] := n * n; goto done;
  done: r := memo[n]; return;
}
