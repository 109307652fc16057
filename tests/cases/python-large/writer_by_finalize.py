# The cache is stale after `poke()`.
# flags: --function f
import weakref
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
class _D: pass
def _w():
    global _rate
    _rate = 3
def poke(): weakref.finalize(_D(), _w)
