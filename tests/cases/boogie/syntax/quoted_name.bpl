procedure {:entrypoint} f(\old: int) returns (r: int) { r := \old; } // expect: pure
