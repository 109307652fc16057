# flags: --function width
import collections

_c = collections.Counter("aa")
def width(s: str):  # expect: not-proved
    if s not in _c:
        _c[s] = len(s)
    return _c[s]
def clear():
    _c.clear()
