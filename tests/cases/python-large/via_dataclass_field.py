# The cache is stale after `poke()`.
# flags: --function f
import dataclasses
class _Cfg:
    def __init__(self):
        self.rate = 2
_cfg = _Cfg()
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
@dataclasses.dataclass
class _App:
    config: object
_app = _App(_cfg)
def poke(): _app.config.rate = 3
