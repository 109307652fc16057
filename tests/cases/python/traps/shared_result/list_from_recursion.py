# flags: --all
from functools import cache


@cache
def f(n: int):  # expect: not-proved
    return [] if n <= 0 else f(n - 1) + [n]
