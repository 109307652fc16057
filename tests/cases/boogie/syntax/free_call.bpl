procedure g(n: int) returns (r: int) { r := n + 1; }
procedure {:entrypoint} f(n: int) returns (r: int) { free call r := g(n); } // expect: pure
