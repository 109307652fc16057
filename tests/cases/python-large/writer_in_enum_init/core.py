# The cache is stale after `import PKG.a`.
# flags: --function f
import enum
_t = {'k': 2}
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _t['k']
    return _cache[x]
class _B(enum.Enum):
    def __init__(self, v): _t['k'] = v
