# `f(2)` gives array([0., 0.]) at first, and array([1., 1.]) after `f(2).fill(1)`.
# flags: --function f
import functools
import numpy as np
@functools.cache
def _z(n): return np.zeros((2, n))
def f(n: int):  # expect: not-proved
    x, y = _z(n)
    return x
