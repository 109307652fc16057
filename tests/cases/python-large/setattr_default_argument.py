# The cache is stale after `poke()`.
# flags: --function f
class _Cfg:
    def __init__(self):
        self.rate = 2
_cfg = _Cfg()
_cache = {}
def f(x: int) -> int:  # expect: suspect
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
def poke(): _go()
def _go(put=setattr): put(_cfg, 'rate', 3)
