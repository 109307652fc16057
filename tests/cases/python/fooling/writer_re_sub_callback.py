# flags: --function price
import functools
import re

_rate = 1
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _rate
def _bump(*args):
    global _rate
    _rate = 2
def scan(s: str):
    return re.sub("a", _bump, s)
