# A module keeps the size of another module's cache at import.
import functools
from .base import _memo
_rate = len(_memo)
@functools.cache
def price(n: int) -> int:  # expect: not-proved
    return n * _rate
