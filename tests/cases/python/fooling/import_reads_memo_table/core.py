# A module keeps a value at import from another module's table whose key omits an argument.
import functools
from .base import unit
_rate = unit(1, 1)
@functools.cache
def price(n: int) -> int:  # expect: not-proved
    return n * _rate
