# flags: --function total
import functools

@functools.lru_cache(maxsize=None)
def _digits(s):
    return map(int, s)
def total(s: str):  # expect: not-proved
    return sum(_digits(s))
