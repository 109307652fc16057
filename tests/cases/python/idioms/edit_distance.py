from functools import lru_cache


@lru_cache(maxsize=4096)
def distance(a, b):  # expect: pure
    if not a or not b:
        return len(a) + len(b)
    swap = distance(a[1:], b[1:]) + (a[0] != b[0])
    return min(swap, distance(a[1:], b) + 1, distance(a, b[1:]) + 1)
