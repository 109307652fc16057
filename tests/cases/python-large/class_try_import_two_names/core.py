# The cache is stale after `poke()`.
# flags: --function f
class _Cfg:
    rate = 2
    t = {'k': 2}
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _Cfg.rate * _Cfg.t['k']
    return _cache[x]
pass
