# flags: --all
from functools import lru_cache


@lru_cache
def _show(x, n):
    return str(x)


def f(n: int, x: int = True) -> str:  # expect: not-proved
    return _show(x, n)
