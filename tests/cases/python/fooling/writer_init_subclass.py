# flags: --function price
import functools

_rate = 1
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _rate
def _bump(*args):
    global _rate
    _rate = 2
class Plugin:
    def __init_subclass__(cls):
        _bump()
