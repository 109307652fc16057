# `f(2)` gives (array([0., 0.]), array([0., 0.])) at first, and (array([1., 1.]), array([0., 0.])) after `f(2)[0].fill(1)`.
# flags: --function f
import functools
import numpy as np
@functools.cache
def f(n: int): return tuple(np.zeros((2, n)))  # expect: not-proved
