// A witness may not use two keys, nor tell apart maps that agree on the only one.
type Key;
axiom (forall a, b: Key :: a == b);
var {:init false} full: bool;
var value: int;
var {:init false} none: [Key]bool;
var {:init true} every: [Key]bool;
var {:init 0} calls: int;
function size(Key): int;
procedure cached(k: Key) returns (r: int) modifies full, value; { // expect: not-impure
  if (!full) { full, value := true, size(k); }
  r := value;
}
procedure differs(a: Key, b: Key) returns (r: int) modifies calls; { // expect: not-impure
  calls := calls + 1;
  r := if a != b then calls else 0;
}
procedure compared(k: Key) returns (r: int) modifies calls; { // expect: not-impure
  calls := calls + 1;
  r := if none[k := true] == every then 0 else calls;
}
