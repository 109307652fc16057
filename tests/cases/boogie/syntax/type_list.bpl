type Key, Value;
function compute(Key): Value;
var {:init false} has: [Key]bool; var memo: [Key]Value;
procedure {:entrypoint} f(k: Key) returns (r: Value) modifies has, memo; // expect: pure
{ if (!has[k]) { memo[k] := compute(k); has[k] := true; } r := memo[k]; }
