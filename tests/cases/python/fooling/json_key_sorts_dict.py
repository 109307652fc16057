# `f(1,2)` gives "{'a': 1, 'b': 2}" at first, and "{'b': 2, 'a': 1}" after `g(1,2)`.
# flags: --function f
import json
_c = {}
def _memo(d):
    key = json.dumps(d, sort_keys=True)
    if key not in _c:
        _c[key] = str(d)
    return _c[key]
def f(a: int, b: int) -> str: return _memo({"a": a, "b": b})  # expect: not-proved
def g(a: int, b: int) -> str: return _memo({"b": b, "a": a})
