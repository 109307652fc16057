# `f(1,2)` gives 3 at first, and 2 after `g(1,2)`.
# flags: --function f
import json
_c = {}
def _key(parts): return json.dumps(parts)
def f(a: int, b: int) -> int:  # expect: not-proved
    key = _key([a, b])
    if key not in _c:
        _c[key] = a + b
    return _c[key]
def g(a: int, b: int) -> int:
    key = _key((a, b))
    if key not in _c:
        _c[key] = a * b
    return _c[key]
