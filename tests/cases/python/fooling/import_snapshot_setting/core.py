# flags: --function price
import functools

_rate = 1
def set_rate(r: int):
    global _rate
    _rate = r
    price.cache_clear()
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    from . import table
    return n * table.RATE
