# The fixed twin of reexport_not_followed_faulty.
from functools import lru_cache

BINS: dict[str, int] = {}


@lru_cache(maxsize=None)
def shelf(part: str) -> int:  # expect: proved
    return BINS.get(part, 0)
