function bad(n: int): int { if n == 7 then bad(n) + 1 else 0 }
function even(n: int): bool { n <= 0 || odd(n - 1) }
function odd(n: int): bool { n > 0 && even(n - 1) }
var {:init 0} calls: int;
procedure contradicts() returns (r: int) modifies calls; { // expect: not-proved
  calls := calls + 1;
  r := calls + bad(7);
}
procedure computed() returns (r: int) modifies calls; { // expect: impure
  calls := calls + 1;
  r := if even(4) then calls else 0;
}
procedure guarded() returns (r: int) modifies calls; { // expect: not-impure
  calls := calls + 1;
  r := if even(41) then calls else 0;
}
