# flags: --all
from functools import lru_cache

_TYPED = False


@lru_cache(64, _TYPED)
def f(x: int | bool, n: int) -> str:  # expect: not-proved
    return str(x)
