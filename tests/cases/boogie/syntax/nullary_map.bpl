var m: []int;
procedure {:entrypoint} f(n: int) returns (r: int) { r := m[] + n; } // expect: pure
