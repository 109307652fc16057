# A method of a dict subclass made by fromkeys changes the rate.
import functools

_rate = 1


def _bump(*args, **keywords):
    global _rate
    _rate = 2


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rate


class _Options(dict):
    def apply(self):
        _bump()
def change():
    _Options.fromkeys("ab").apply()
