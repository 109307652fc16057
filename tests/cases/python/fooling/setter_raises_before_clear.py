# flags: --function price
import functools

_rate = 1
_inv = 1
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _rate
def set_rate(r: int):
    global _rate, _inv
    _rate = r
    _inv = 100 // r
    price.cache_clear()
