const size: int;
const unique red, green: int;
axiom size > 0;
var {:init 0} calls: int;

procedure guarded() returns (r: int) modifies calls; { // expect: pure
  calls := calls + 1;
  r := if size > 0 && red != green then size else calls;
}

procedure exposed() returns (r: int) modifies calls; { // expect: impure
  calls := calls + 1;
  r := if size == 2 then calls else 0;
}
