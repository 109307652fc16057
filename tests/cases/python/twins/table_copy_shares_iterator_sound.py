# The fixed twin of table_copy_shares_iterator_faulty.
import copy
from functools import lru_cache

_RUNNERS = ((0, "ann"), (1, "bob"))


@lru_cache(maxsize=None)
def podium(extra: int) -> int:  # expect: proved
    return len(list(copy.copy(_RUNNERS))) + extra
