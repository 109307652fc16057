# flags: --function square
import collections

_c = collections.OrderedDict()
def square(n: int):  # expect: not-proved
    if n not in _c:
        if len(_c) >= 2:
            _c.popitem(first=True)
        _c[n] = n * n
    return _c[n]
