# An iterator that is passed by keyword is used up too.
from functools import lru_cache

_SWIMMERS = iter(["ann", "bob"])


@lru_cache(maxsize=None)
def lanes(first: int) -> tuple:  # expect: not-proved
    return tuple(enumerate(iterable=_SWIMMERS, start=first))
