# A class body adds an operator through locals, and it reads a changing rate.
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_rate = 1
class _Money:
    locals()["__len__"] = lambda self: _rate
def _read():
    return len(_Money())
def change():
    global _rate
    _rate = 2
