# A copy of an enumerate object shares its source.
import copy
from functools import lru_cache

_RUNNERS = enumerate(("ann", "bob"))


@lru_cache(maxsize=None)
def podium(extra: int) -> int:  # expect: not-proved
    return len(list(copy.copy(_RUNNERS))) + extra
