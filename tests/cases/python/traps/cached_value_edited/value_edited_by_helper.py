# flags: --all
from functools import cache


@cache
def _items(n: int):
    return [n, 1, 2]


def _take(items):
    return items.pop()


def f(n: int) -> int:  # expect: not-proved
    return _take(_items(n))
