# flags: --function mask
import functools

@functools.lru_cache(maxsize=None)
def _show(x, w):
    return str(x)
def both(a: bool, b: bool):
    return _show(a & b, 0)
def mask(a: int):  # expect: not-proved
    return _show(a & 1, 0)
