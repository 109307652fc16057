// flags: --solver cvc5
type Key;
var {:init false} none: [Key]bool;
var {:init true} every: [Key]bool;
var {:init 0} calls: int;
procedure quantified(k: Key) returns (r: int) modifies calls; { // expect: not-proved
  calls := calls + 1;
  r := if (exists other: Key :: other != k) then 0 else calls;
}
procedure compared(k: Key) returns (r: int) modifies calls; { // expect: not-proved
  calls := calls + 1;
  r := if none[k := true] == every then calls else 0;
}
