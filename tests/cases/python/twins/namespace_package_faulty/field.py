# The package has no __init__.py.
from functools import lru_cache

_seeds = 5


@lru_cache(maxsize=None)
def crop(rows: int) -> int:  # expect: not-proved
    return rows * _seeds
