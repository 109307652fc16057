# The cache is stale after `poke()`.
# flags: --function f
import functools
class _Cfg:
    def __init__(self):
        self.rate = 2
_cfg = _Cfg()
_cache = {}
def f(x: int) -> int:  # expect: suspect
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
_put = functools.partial(setattr, _cfg, 'rate')
def poke(): _put(3)
