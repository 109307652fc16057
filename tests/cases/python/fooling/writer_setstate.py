# flags: --function price
import functools

_rate = 1
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _rate
def _bump(*args):
    global _rate
    _rate = 2
class Job:
    def __init__(self):
        self.n = 1
    def __setstate__(self, state):
        _bump()
