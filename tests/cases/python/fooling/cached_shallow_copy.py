# flags: --function grid
import functools
import copy

@functools.lru_cache(maxsize=None)
def _blank(n):
    return [[0] * n for _ in range(n)]
def grid(n: int, i: int):  # expect: not-proved
    g = copy.copy(_blank(n))
    g[0][i] = 1
    return sum(g[0])
