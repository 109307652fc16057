# The cache is stale after `poke()`.
# flags: --function f
class _Cfg:
    _s = {}
    def __init__(self, r):
        self.__dict__ = self._s
        self.rate = r
_cfg = _Cfg(2)
_cache = {}
def f(x: int) -> int:  # expect: pure-if
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
def poke(): _Cfg(3)
