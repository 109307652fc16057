# flags: --function price
import functools

_rate = 1
@functools.lru_cache(maxsize=2)
def price(n: int):  # expect: not-proved
    return n * _rate
def _setup():
    global _rate
    price(1)
    _rate = 2
_setup()
