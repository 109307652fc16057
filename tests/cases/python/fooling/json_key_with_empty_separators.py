# `f(12,3)` gives 15 at first, and 24 after `f(1,23)`.
# flags: --function f
import json
_c = {}
def f(a: int, b: int) -> int:  # expect: not-proved
    key = json.dumps([a, b], separators=("", ""))
    if key not in _c:
        _c[key] = a + b
    return _c[key]
