# The cache is stale after `poke()`.
# flags: --function f
class _hybrid:
    def __init__(self, g): self.g = g
    def __get__(self, o, t): return self.g.__get__(t if o is None else o)
class _Cfg:
    rate = 2
    @_hybrid
    def put(cls, v): cls.rate = v
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _Cfg.rate
    return _cache[x]
def poke(): _Cfg.put(3)
