# The cache is stale after `poke()`.
# flags: --function f
import argparse
class _Cfg:
    def __init__(self):
        self.rate = 2
_cfg = _Cfg()
_cache = {}
def f(x: int) -> int:  # expect: pure-if
    if x not in _cache:
        _cache[x] = x * _cfg.rate
    return _cache[x]
def poke():
    p = argparse.ArgumentParser()
    p.add_argument('--rate', type=int)
    p.parse_args(['--rate', '3'], _cfg)
