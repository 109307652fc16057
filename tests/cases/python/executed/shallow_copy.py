# flags: --execute --timeout 10 --function grid
from functools import cache


@cache
def _grid(n: int):
    return [[0] * 2 for _ in range(n)]


def grid(n: int):  # expect: impure shared-result
    return list(_grid(n))
