# The fixed twin of frozenset_order_faulty.
from functools import lru_cache


@lru_cache(maxsize=None)
def draw(balls: frozenset[int]) -> tuple[int, ...]:  # expect: proved
    return tuple(sorted(balls))
