# A date subclass's replace gives that subclass, whose method reads a changing rate.
import datetime
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_rate = 1
class _Day(datetime.date):
    def rate(self):
        return _rate
def _read():
    return _Day(2020, 1, 1).replace(day=2).rate()
def change():
    global _rate
    _rate = 2
