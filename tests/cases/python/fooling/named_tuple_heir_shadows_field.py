# `f(1).v` gives 0 at first, and 5 after `bump()`.
# flags: --function f
import functools
import typing
class _R(typing.NamedTuple):
    v: int
class R(_R):
    v = 0
@functools.cache
def f(n: int): return R(n)  # expect: not-proved
def bump(): f(1).v = 5
