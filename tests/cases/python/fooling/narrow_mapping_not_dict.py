# A mapping argument that is no dict updates the rates with no clearing.
from typing import Mapping
import functools

_rates = {"now": 1}


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rates["now"]


def change(given: Mapping[str, int]):
    if not isinstance(given, dict):
        _rates.update(given)
