procedure meet(n: int) returns (r: int) { // expect: impure
  goto low, high;
  low: assume n <= 1000; r := 0; return;
  high: assume n >= 1000; r := 1;
}
procedure first_and_last(n: int) returns (r: int) { // expect: impure
  goto a, b, c;
  a: assume n < 0 || n == 77; r := 0; return;
  b: assume n == 0; r := 1; return;
  c: assume n > 0; r := 2;
}
procedure tested_later(n: int) returns (r: int) { // expect: impure
  var x: int;
  x := n;
  goto a, b;
  a: assume x > 0; r := 0; return;
  b: x := 0; assume !(x > 0); r := 1;
}
procedure agree(n: int) returns (r: int) { // expect: pure
  goto low, high;
  low: assume n <= 0; r := -n; return;
  high: assume n >= 0; r := n;
}
