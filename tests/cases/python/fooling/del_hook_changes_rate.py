# flags: --function price
import functools

_open = 0
class Session:
    def __init__(self):
        global _open
        _open += 1
        price.cache_clear()
    def __del__(self):
        global _open
        _open -= 1
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n + _open
