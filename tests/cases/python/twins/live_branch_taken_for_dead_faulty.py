# Every module has a `__name__`, so the branch runs.
from functools import lru_cache

_surge = 1


def surge(factor: int) -> None:
    global _surge
    _surge = factor


@lru_cache(maxsize=None)
def fare(miles: int) -> int:  # expect: not-proved
    if "__name__" in globals():
        return miles * _surge
    return miles
