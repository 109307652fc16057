procedure unassigned_result(n: int) returns (r: int) { // expect: impure nondeterministic
  if (n > 0) { r := 1; }
}

procedure early_return(n: int) returns (r: int) { // expect: impure nondeterministic
  if (n == 3) { return; }
  r := 1;
}

procedure unassigned_local() returns (r: int) { // expect: impure nondeterministic
  var x: int;
  while (false) { x := 1; }
  r := x;
}

procedure other_cell(n: int) returns (r: int) { // expect: impure nondeterministic
  var t: [int]int;
  t[0] := 1;
  r := t[n];
}

procedure own_cell(n: int) returns (r: int) { // expect: pure
  var t: [int]int;
  t[n] := 1;
  r := t[n];
}

procedure coin() returns (r: bool) { // expect: impure nondeterministic
  if (*) { r := true; } else { r := false; }
}

procedure pinned(n: int) returns (r: int) { // expect: pure
  havoc r;
  assume r == n + 1;
}
