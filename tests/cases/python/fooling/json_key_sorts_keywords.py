# `f(1,2,False)` gives "{'a': 1, 'b': 2}" at first, and "{'b': 2, 'a': 1}" after `f(1,2,True)`.
# flags: --function f
import json
_c = {}
def _memo(**kw):
    key = json.dumps(kw, sort_keys=True)
    if key not in _c:
        _c[key] = str(kw)
    return _c[key]
def f(a: int, b: int, flip: bool) -> str:  # expect: not-proved
    if flip:
        return _memo(b=b, a=a)
    return _memo(a=a, b=b)
