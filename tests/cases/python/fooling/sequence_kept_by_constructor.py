# A sequence is kept by reference and summed lazily, so an edit before or after the first use matters.
import functools
from typing import Sequence
class Basket:
    def __init__(self, items: Sequence[int]):
        self._items = items
    @functools.cached_property
    def total(self) -> int:  # expect: pure-if unchanged
        return sum(self._items)
