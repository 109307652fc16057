# `f(1)` gives 2 after `put(2)`, and 1 after `f(1); put(2)`.
# flags: --function f
import functools
import attrs
_rate = 1
def _scale(v): return v * _rate
@attrs.frozen
class _M:
    v: int = attrs.field(converter=_scale)
@functools.cache
def f(a: int): return _M(a).v  # expect: not-proved
def put(r: int):
    global _rate
    _rate = r
