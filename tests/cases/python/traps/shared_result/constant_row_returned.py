# flags: --all
from functools import cache

_ROWS = {"a": [1], "b": [2]}


@cache
def f(name: str):  # expect: not-proved
    return _ROWS.get(name)
