# A dataclass field is a descriptor whose __set__ changes the rate when an object is made.
from dataclasses import dataclass
import functools

_rate = 1


def _bump(*args, **keywords):
    global _rate
    _rate = 2


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rate


class _Shared:
    def __get__(self, instance, owner=None):
        return 1
    def __set__(self, instance, value):
        _bump()
@dataclass
class Panel:
    _level: int = _Shared()
