# The cache is stale after `App()`.
# flags: --function f
class _Cfg:
    def __init__(self, r=2): self.rate = r
_cfg = _Cfg()
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
class App:
    def __init__(self): _cfg.__init__(3)
