# flags: --function power
import functools

@functools.lru_cache(maxsize=None)
def _show(x, w):
    return str(x)
def power(a: int, b: int):  # expect: not-proved
    return _show(a ** b, 0)
