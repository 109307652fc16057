# The cache is stale after `A()`.
# flags: --function f
import dataclasses
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
def _next():
    global _rate
    _rate += 1
    return _rate
@dataclasses.dataclass
class A:
    r: int = dataclasses.field(default_factory=_next)
