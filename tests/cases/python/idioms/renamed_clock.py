from functools import cache
from time import time_ns as scale


@cache
def stamp(n: int) -> int:  # expect: unknown reads-outside-state
    return n + scale()
