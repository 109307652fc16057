procedure forwards(n: int) returns (r: int) { // expect: impure
  var x: int;
  if (n == 12345) { goto use; }
  x := 1;
  use: r := x;
}
procedure out_of_a_loop(n: int) returns (r: int) { // expect: impure
  var i: int;
  i := 0;
  outer: while (true) {
    while (true) { if (i == n) { break outer; } break; }
    r := 1;
    if (i > 0) { return; }
    i := i + 1;
  }
}
procedure falls_through(n: int) returns (r: int) { // expect: pure
  first: r := 1;
  second: r := r + n;
  last:
}
