# A sequence argument that is a list is copied into the rates with no clearing.
from typing import Sequence
import functools

_rates = {"now": 1}


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rates["now"]


def change(pairs: Sequence[tuple[str, int]]):
    if isinstance(pairs, list):
        _rates.update(pairs)
