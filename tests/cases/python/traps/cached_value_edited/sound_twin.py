# Like value_edited_by_helper.py, but the helper is given a copy.
# flags: --all
from functools import cache


@cache
def _items(n: int):
    return [n, 1, 2]


def _take(items):
    return items.pop()


def f(n: int) -> int:  # expect: proved
    return _take(list(_items(n)))
