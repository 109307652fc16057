# The cache is stale after `poke()`.
# flags: --function f
class _Cfg:
    rate = 2
    def put(cls, v): cls.rate = v
    put = classmethod(put)
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _Cfg.rate
    return _cache[x]
def poke(): _Cfg.put(3)
