var {:init 0} g: int;
procedure anything(n: int) returns (r: int);
procedure successor(n: int) returns (r: int); ensures r == n + 1;
procedure grow(); modifies g; ensures g >= old(g);

procedure {:entrypoint} open(n: int) returns (r: int) { // expect: impure nondeterministic
  call r := anything(n);
}

procedure {:entrypoint} specified(n: int) returns (r: int) { // expect: pure
  call r := successor(n);
}

procedure {:entrypoint} modified() returns (r: int) modifies g; { // expect: impure
  call grow();
  r := g;
}
