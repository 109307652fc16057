// A two-valued type, as Boogie programs write an enumeration. The cache is right.
type Colour;
const unique red, green: Colour;
axiom (forall c: Colour :: c == red || c == green);
var {:init 0} memo: [Colour]int;
procedure {:entrypoint} f(c: Colour) returns (r: int) modifies memo; // expect: pure
{ if (memo[c] == 0) { memo[c] := if c == red then 1 else 2; } r := memo[c]; }
