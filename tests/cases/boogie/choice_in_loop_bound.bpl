procedure more(i: int) returns (b: bool); ensures i < 1000 ==> b; ensures i > 1000 ==> !b;
procedure {:entrypoint} f(n: int) returns (r: int) // expect: impure
{ var b: bool; r := 0; call b := more(r); while (b) { r := r + 1; call b := more(r); } }
