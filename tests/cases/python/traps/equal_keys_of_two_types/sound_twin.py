# Like default_of_other_type.py, but the cache is typed, so `1` and `True` are different keys.
# flags: --all
from functools import lru_cache


@lru_cache(typed=True)
def _show(x, n):
    return str(x)


def f(n: int, x: int = True) -> str:  # expect: proved
    return _show(x, n)
