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
class _App:
    @functools.cached_property
    def config(self): return _cfg
_app = _App()
def poke(): _app.config.rate = 3
