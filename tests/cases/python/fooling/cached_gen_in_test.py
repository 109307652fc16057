# flags: --function has
import functools

@functools.lru_cache(maxsize=None)
def _evens(n):
    return (i for i in range(0, n, 2))
def has(n: int, k: int):  # expect: not-proved
    return k in _evens(n)
