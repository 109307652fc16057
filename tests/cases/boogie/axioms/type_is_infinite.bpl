type Ref;
function wrap(int): Ref;
function unwrap(Ref): int;
axiom (forall i: int :: unwrap(wrap(i)) == i);
var {:init 0} memo: [Ref]int;
procedure f(n: int) returns (r: int) modifies memo; { // expect: pure
  if (memo[wrap(n)] == 0) { memo[wrap(n)] := n * n; }
  r := memo[wrap(n)];
}
