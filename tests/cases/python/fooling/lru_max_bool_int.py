# flags: --function clamp
import functools

@functools.lru_cache(maxsize=None)
def _show(x, w):
    return str(x)
def clamp(b: bool, n: int):  # expect: not-proved
    return _show(max(b, n), 0)
