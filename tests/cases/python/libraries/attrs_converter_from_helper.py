# `f(1)` is stale after `put(2)`.
# flags: --function f
import functools, attrs
_rate = 1
def _s(v): return v * _rate
def _fld(): return attrs.field(converter=_s)
@attrs.frozen
class _M:
    v: int = _fld()
@functools.cache
def f(a: int): return _M(a).v  # expect: not-proved
def put(r: int):
    global _rate
    _rate = r
