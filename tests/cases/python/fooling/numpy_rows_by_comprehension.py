# `f(2)` gives [array([0., 0.]), array([0., 0.])] at first, and [array([1., 1.]), array([0., 0.])] after `f(2)[0].fill(1)`.
# flags: --function f
import functools
import numpy as np
@functools.cache
def _z(n): return np.zeros((n, n))
def f(n: int): return [row for row in _z(n)]  # expect: not-proved
