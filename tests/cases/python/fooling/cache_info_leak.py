# flags: --function square
import functools

@functools.lru_cache(maxsize=None)
def _sq(n):
    return n * n
def square(n: int):  # expect: not-proved
    return _sq(n), _sq.cache_info().hits
