# flags: --all
from functools import lru_cache

_rate = 2


@lru_cache(maxsize=2)
def f(n: int) -> int:  # expect: not-proved
    return n * _rate


f(1)
_rate = 3
