# The cache is stale after `poke()`.
# flags: --function f
class _Cfg:
    def __init__(self, r=2): self.rate = r
    reset = __init__
_cfg = _Cfg()
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
def poke(): _cfg.reset(3)
