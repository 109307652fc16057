# The fixed twin of live_branch_taken_for_dead_faulty.
from functools import lru_cache

_surge = 1


def surge(factor: int) -> None:
    global _surge
    _surge = factor
    fare.cache_clear()


@lru_cache(maxsize=None)
def fare(miles: int) -> int:  # expect: proved
    if "__name__" in globals():
        return miles * _surge
    return miles
