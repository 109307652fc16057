# flags: --all
from functools import cache


def _scale(n):
    return 2 * n


def use_triple():
    global _scale

    def _scale(n):
        return 3 * n


@cache
def f(n: int) -> int:  # expect: not-proved
    return _scale(n)
