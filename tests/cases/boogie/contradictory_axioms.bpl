const c: int;
axiom c > 0 && c < 0;
var {:init 0} calls: int;

procedure next() returns (r: int) modifies calls; { // expect: unknown
  calls := calls + 1;
  r := calls;
}
