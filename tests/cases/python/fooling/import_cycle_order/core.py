# Two modules import each other, and what one keeps depends on which is imported first.
import functools
from . import other
_rate = getattr(other, "level", 1)
@functools.cache
def price(n: int) -> int:  # expect: not-proved
    return n * _rate
