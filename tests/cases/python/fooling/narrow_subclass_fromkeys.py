# A dict subclass made by fromkeys passes the class test, and its method changes the rate.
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
    it = _Options.fromkeys("ab")
    if isinstance(it, _Options):
        it.apply()
