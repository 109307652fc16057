# flags: --function price
import functools

_rate = 1
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _rate
def preview(n: int, r: int):
    global _rate
    old, _rate = _rate, r
    try:
        return price(n)
    finally:
        _rate = old
