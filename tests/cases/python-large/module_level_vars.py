# The cache is stale after `poke()`.
# flags: --function f
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
_ns = vars()
def poke(): _ns['_rate'] = 3
