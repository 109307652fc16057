# A module keeps a value from an lru_cache that mixes one and true at import.
import functools
from .base import width
_rate = width(1.0, 0)
@functools.cache
def price(n: int) -> int:  # expect: not-proved
    return n * _rate
