# The cache is stale after `poke()`.
# flags: --function f
import functools
class _Cfg:
    def __init__(self):
        self.rate = 2
_cfg = _Cfg()
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
def _src(): pass
_src.rate = 3
def poke(): functools.update_wrapper(_cfg, _src)
