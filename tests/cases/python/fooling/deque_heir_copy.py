# The copy of a deque subclass is of that subclass, and its method changes the rate.
import collections
import functools

_rate = 1


def _bump(*args, **keywords):
    global _rate
    _rate = 2


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rate


class _Queue(collections.deque):
    def apply(self):
        _bump()
def change():
    _Queue().copy().apply()
