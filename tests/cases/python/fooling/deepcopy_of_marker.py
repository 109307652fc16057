# `f()` gives True at first, and False after `f()`.
# flags: --function f
import copy
_NONE = object()
_c = {}
def f():  # expect: not-proved
    r = _c.get("k")
    if r is None:
        r = _NONE
        _c["k"] = copy.deepcopy(r)
    return r is _NONE
