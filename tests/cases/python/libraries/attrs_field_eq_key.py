# `f("A")` gives 'A' at first, and 'a' after `f("a")`.
# flags: --function f
import functools
import attrs
@attrs.frozen
class _K:
    t: str = attrs.field(eq=str.lower)
@functools.cache
def _s(k): return k.t
def f(t: str): return _s(_K(t))  # expect: not-proved
