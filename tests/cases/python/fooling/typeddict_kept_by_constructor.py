# A TypedDict is kept by reference and read lazily, so an edit after the first use is missed.
import functools
from typing import TypedDict
class Row(TypedDict):
    n: int
class Basket:
    def __init__(self, row: Row):
        self._row = row
    @functools.cached_property
    def total(self) -> int:  # expect: pure-if unchanged
        return self._row["n"] * 2
