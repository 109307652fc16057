var {:init false} has: [int]bool;
var value: [int]int;
function slow(int): int;

/* invariant: forall k. has[k] ==> value[k] = slow(k) */
procedure {:entrypoint} cached(n: int) returns (r: int) // expect: pure
  modifies has, value;
{
  if (*) { has[n] := false; }
  if (!has[n]) { has[n], value[n] := true, slow(n); }
  r := value[n];
}

// Clients cannot call this, since it is no entry point.
procedure poison(n: int) modifies value; { value[n] := 0; }
