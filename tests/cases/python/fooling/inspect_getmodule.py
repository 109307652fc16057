# The cache is stale after `poke()`.
# flags: --function f
import inspect
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
def poke(): inspect.getmodule(poke)._rate = 3
