# The writer gets the table through the package's re-export.
from functools import lru_cache

BINS: dict[str, int] = {}


@lru_cache(maxsize=None)
def shelf(part: str) -> int:  # expect: not-proved
    return BINS.get(part, 0)
