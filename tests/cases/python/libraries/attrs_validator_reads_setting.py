# `f(1)` gives raises ValueError after `put(0)`, and 1 after `f(1); put(0)`.
# flags: --function f
import functools
import attrs
_limit = 10
def _check(obj, attribute, v):
    if v > _limit:
        raise ValueError
@attrs.frozen
class _M:
    v: int = attrs.field(validator=_check)
@functools.cache
def f(a: int): return _M(a).v  # expect: not-proved
def put(r: int):
    global _limit
    _limit = r
