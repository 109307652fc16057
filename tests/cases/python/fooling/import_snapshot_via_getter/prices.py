# flags: --function price
import functools

from .conf import get_rate
_RATE = get_rate()
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _RATE
