# flags: --function size
import functools

@functools.lru_cache(maxsize=2)
def size(n: int):  # expect: not-proved
    return abs(n)
ONE = size(-1)
def abs(n):
    return n
