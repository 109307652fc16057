// A body's `ensures` and loop invariants are claims. A false one must not hide the counter.
var {:init 0} calls: int;

procedure next() returns (r: int) modifies calls; ensures r == 1; { // expect: impure
  calls := calls + 1;
  r := 0;
  while (r < calls) free invariant r <= 1; { r := r + 1; }
}
