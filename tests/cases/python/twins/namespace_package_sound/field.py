# The fixed twin of namespace_package_faulty.
from functools import lru_cache

_seeds = 5


@lru_cache(maxsize=None)
def crop(rows: int) -> int:  # expect: proved
    return rows * _seeds
