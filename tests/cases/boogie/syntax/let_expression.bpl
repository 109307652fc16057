procedure {:entrypoint} f(n: int) returns (r: int) { r := (var m := n + 1; m * m); } // expect: pure
