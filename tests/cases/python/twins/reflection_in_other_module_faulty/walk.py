# Another module writes the variable with setattr.
from functools import lru_cache

STRIDE = 70


@lru_cache(maxsize=None)
def steps(count: int) -> int:  # expect: not-proved
    return count * STRIDE
