# flags: --function cached
import functools

def _scale(n, k=1):
    return n * k
@functools.lru_cache(maxsize=None)
def cached(n: int):  # expect: not-proved
    return _scale(n)
def configure(k: int):
    _scale.__defaults__ = (k,)
