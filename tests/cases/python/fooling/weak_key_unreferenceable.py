# flags: --function size
import weakref

_c = weakref.WeakKeyDictionary()
_seen = set()
def size(n: int):  # expect: not-proved
    if n not in _seen:
        _seen.add(n)
        _c[n] = 1
    return n
