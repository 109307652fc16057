procedure {:entrypoint} {:note "say \"hi\""} f(n: int) returns (r: int) { r := n; } // expect: pure
