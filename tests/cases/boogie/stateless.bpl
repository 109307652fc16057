procedure square(n: int) returns (r: int) { r := n * n; } // expect: pure
