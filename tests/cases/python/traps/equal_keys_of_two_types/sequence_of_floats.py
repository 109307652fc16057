# flags: --all
from typing import Sequence

_seen = {}


def f(values: Sequence[int | float]) -> str:  # expect: not-proved
    key = tuple(values)
    return _seen.setdefault(key, repr(key))
