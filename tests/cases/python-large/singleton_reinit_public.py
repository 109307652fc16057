# The cache is stale after `Cfg(3)`.
# flags: --function f
class Cfg:
    _i = None
    def __new__(cls, r: int):
        if cls._i is None: cls._i = super().__new__(cls)
        return cls._i
    def __init__(self, r: int): self.rate = r
_cfg = Cfg(2)
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
pass
