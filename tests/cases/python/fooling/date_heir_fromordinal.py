# A date subclass made by fromordinal has a method that changes the rate.
import datetime
import functools

_rate = 1


def _bump(*args, **keywords):
    global _rate
    _rate = 2


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rate


class _Day(datetime.date):
    def apply(self):
        _bump()
def change():
    _Day.fromordinal(5).apply()
