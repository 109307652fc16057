# flags: --all
from functools import lru_cache

_first = {}


@lru_cache(maxsize=1)
def _pair(n: int):
    return (n, n)


def f(n: int) -> bool:  # expect: not-proved
    pair = _pair(n)
    return _first.setdefault(n, pair) is pair
