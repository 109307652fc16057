# The cache is stale after `poke()`.
# flags: --function f
class _Cfg:
    def __init__(self):
        self.rate = 2
_cfg = _Cfg()
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
def _once(g): return g()
@_once
def _current(): return _cfg
def poke(): _current.rate = 3
