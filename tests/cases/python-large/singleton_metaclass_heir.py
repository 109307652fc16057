# The cache is stale after `poke()`.
# flags: --function f
class _M(type):
    i = None
    def __call__(cls):
        if _M.i is None: _M.i = super().__call__()
        return _M.i
class _Cfg(metaclass=_M):
    def __init__(self): self.rate = 2
class _Sub(_Cfg): pass
_cfg = _Cfg()
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
def poke(): _Sub().rate = 3
