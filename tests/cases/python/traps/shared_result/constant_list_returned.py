# flags: --all
from functools import cache

_PRIMES = [2, 3, 5]


@cache
def f(n: int):  # expect: not-proved
    return _PRIMES
