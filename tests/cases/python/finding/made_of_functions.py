import functools
import math

factorial = functools.lru_cache(None)(math.factorial)  # expect: pure


def scaler(factor: int):  # expect: unknown unsupported
    @functools.cache
    def scale(a: int):
        return a * factor

    return scale


def local_cache(n: int):  # expect: no-target
    @functools.cache
    def step(a: int):
        return a * 2

    return step(n)


class Ruler:
    def __init__(self, unit: int):
        self._unit = unit
        self._lengths = functools.lru_cache(8)(self._measure)

    def set_unit(self, unit: int):
        self._unit = unit

    def _measure(self, count: int):
        return count * self._unit

    def length(self, count: int):  # expect: not-proved
        return self._lengths(count)


def first_double(a: int):  # expect: not-proved
    global first_double
    value = a * 2
    first_double = lambda a: value
    return value
