from functools import lru_cache


def _slow(n: int) -> int:
    return sum(range(n))


fast = lru_cache(maxsize=None)(_slow)  # expect: pure
