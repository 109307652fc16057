// flags: --solver cvc5
type Ref;
const only: Ref;
function wrap(int): Ref;
function unwrap(Ref): int;
axiom (forall i: int :: unwrap(wrap(i)) == i);
axiom (forall r: Ref :: r == only);
var {:init 0} calls: int;
procedure f(n: int) returns (r: int) modifies calls; { // expect: not-proved
  calls := calls + 1;
  r := if unwrap(wrap(n)) == n then 0 else calls;
}
