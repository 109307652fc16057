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


@cache
def f(n: int) -> int:  # expect: not-proved
    return _scale(n)
