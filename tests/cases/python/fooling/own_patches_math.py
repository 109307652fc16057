# flags: --function cached
import functools
import math


@functools.lru_cache(maxsize=None)
def cached(n: int):  # expect: not-proved
    return n * math.pi
def configure():
    math.pi = 3
