# A module keeps a value from a faulty cache of another module at import.
import functools
from .base import unit
_rate = unit(1)
@functools.cache
def price(n: int) -> int:  # expect: not-proved
    return n * _rate
