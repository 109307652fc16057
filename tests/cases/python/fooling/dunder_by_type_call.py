# A class made by calling type has a __len__ that reads a changing rate.
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_rate = 1
_Money = type("_Money", (), {"__len__": lambda self: _rate})
def _read():
    return len(_Money())
def change():
    global _rate
    _rate = 2
