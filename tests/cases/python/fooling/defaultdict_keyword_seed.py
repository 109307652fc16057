# flags: --function square
import collections

_c = collections.defaultdict(zero=1)
def square(s: str):  # expect: not-proved
    if s not in _c:
        _c[s] = len(s)
    return _c[s]
def clear():
    _c.clear()
