# An int subclass made by from_bytes has a method that changes the rate.
import functools

_rate = 1


def _bump(*args, **keywords):
    global _rate
    _rate = 2


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rate


class _Code(int):
    def apply(self):
        _bump()
def change():
    it = _Code.from_bytes(b"a", "big")
    if isinstance(it, _Code):
        it.apply()
