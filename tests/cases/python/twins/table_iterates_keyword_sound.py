# The fixed twin of table_iterates_keyword_faulty.
from functools import lru_cache

_SWIMMERS = ("ann", "bob")


@lru_cache(maxsize=None)
def lanes(first: int) -> tuple:  # expect: proved
    return tuple(enumerate(iterable=_SWIMMERS, start=first))
