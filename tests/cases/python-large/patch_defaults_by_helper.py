# The cache is stale after `poke()`.
# flags: --function f
def _h(x, k=2):
    return x * k
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = _h(x)
    return _cache[x]
def _p(g): g.__defaults__ = (3,)
def poke(): _p(_h)
