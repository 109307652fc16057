# Equal frozensets may iterate in different orders.
from functools import lru_cache


@lru_cache(maxsize=None)
def draw(balls: frozenset[int]) -> tuple[int, ...]:  # expect: not-proved
    return tuple(balls)
