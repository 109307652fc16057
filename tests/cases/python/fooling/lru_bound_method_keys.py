# flags: --function call
import functools

@functools.lru_cache(maxsize=None)
def _apply(f, n):
    return repr(f(n))
def call(k: int, flag: bool):  # expect: not-proved
    return _apply(k.__add__, flag if flag else 1)[:1] + _apply(str, flag or 1)
