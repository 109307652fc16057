# `f(1,3)` gives 4 at first, and 3 after `f(1,2)`.
# flags: --function f
import functools
import attrs
@attrs.frozen
class _K:
    a: int
    b: int = attrs.field(eq=False)
@functools.cache
def _s(k): return k.a + k.b
def f(a: int, b: int): return _s(_K(a, b))  # expect: not-proved
