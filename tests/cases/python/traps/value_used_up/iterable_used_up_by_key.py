# flags: --all
from typing import Iterable

_seen = {}


def f(values: Iterable[int]) -> int:  # expect: not-proved
    key = tuple(values)
    if key not in _seen:
        _seen[key] = sum(values)
    return _seen[key]
