# The cache is stale after `poke()`.
# flags: --function f
_subs = []
class _Cfg:
    def __init__(self):
        self.rate = 2
        _subs.append(lambda v: setattr(self, 'rate', v))
_cfg = _Cfg()
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
def poke():
    for s in _subs: s(3)
