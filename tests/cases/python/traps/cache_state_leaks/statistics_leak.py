# flags: --all
from functools import cache


@cache
def _square(n: int) -> int:
    return n * n


def f(n: int) -> int:  # expect: not-proved
    return _square(n) + _square.cache_info().hits
