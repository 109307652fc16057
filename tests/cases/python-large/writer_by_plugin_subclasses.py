# The cache is stale after `poke()`.
# flags: --function f
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
class _B: pass
class _P(_B):
    def __init__(self):
        global _rate
        _rate = 3
def poke():
    for c in _B.__subclasses__(): c()
