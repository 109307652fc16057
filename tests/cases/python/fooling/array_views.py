# A view of a cached array lets a caller edit it, and so does a copy that need not be one.
import functools

import numpy


@functools.cache
def _square(n: int):
    return numpy.zeros((n, n))


def flipped(n: int):  # expect: not-proved
    return _square(n).T


@functools.cache
def _line(n: int):
    return numpy.zeros(n)


def uncopied(n: int):  # expect: not-proved
    return numpy.array(_line(n), copy=False)
