# flags: --all
from functools import cache


@cache
def f(values: frozenset[int | bool]) -> str:  # expect: not-proved
    return repr(values)
