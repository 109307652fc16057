# Like helper_rebound.py, but `use_triple` clears the cache.
# flags: --all
from functools import cache


def _double(n):
    return 2 * n


def _triple(n):
    return 3 * n


_scale = _double


def use_triple():
    global _scale
    _scale = _triple
    f.cache_clear()


@cache
def f(n: int) -> int:  # expect: proved
    return _scale(n)
