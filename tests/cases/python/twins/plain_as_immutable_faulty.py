# What a method of an unannotated argument returns may be a list.
# flags: --function=banner
from functools import lru_cache


@lru_cache(maxsize=None)
def _rows(poem):
    return poem.splitlines()


def banner(poem):  # expect: not-proved
    rows = _rows(poem)
    rows *= 2
    return "/".join(rows)
