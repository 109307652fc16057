type Colour;
const unique red, green, blue: Colour;
axiom (forall c: Colour :: c == red || c == green || c == blue);
var {:init 0} warm: int;
var {:init 0} calls: int;
procedure shared(c: Colour) returns (r: int) modifies warm; { // expect: impure
  if (c == red) { r := 1; return; }
  if (warm == 0) { warm := if c == green then 2 else 3; }
  r := warm;
}
procedure covered(c: Colour) returns (r: int) modifies calls; { // expect: pure
  calls := calls + 1;
  r := if c == red || c == green || c == blue then 0 else calls;
}
