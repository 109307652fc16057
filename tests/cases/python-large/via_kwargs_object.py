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
class _O:
    def __init__(self, **k): self.__dict__.update(k)
_o = _O(config=_cfg)
def poke(): _o.config.rate = 3
