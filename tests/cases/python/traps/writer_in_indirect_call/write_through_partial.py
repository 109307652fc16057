# flags: --all
from functools import partial

_counts = {}


def _bump(table, key):
    table[key] = table.get(key, 0) + 1
    return table[key]


_bump_count = partial(_bump, _counts)


def f(n: int) -> int:  # expect: not-proved
    return _bump_count(n)
