# flags: --all
from functools import cache


@cache
def _rows(n: int):
    return ([n], [n])


def f(n: int) -> int:  # expect: not-proved
    total = 0
    for row in _rows(n):
        row.append(0)
        total += len(row)
    return total
