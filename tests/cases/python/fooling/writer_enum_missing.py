# flags: --function price
import functools
import enum

_rate = 1
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _rate
def _bump(*args):
    global _rate
    _rate = 2
class Plan(enum.Enum):
    FREE = 1
    @classmethod
    def _missing_(cls, value):
        _bump()
        return cls.FREE
