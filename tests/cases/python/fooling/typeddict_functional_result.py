# A cached dict made by a functional TypedDict is handed to clients.
import functools
from typing import TypedDict
Row = TypedDict("Row", {"n": int})
@functools.cache
def row(n: int):  # expect: not-proved
    return Row(n=n)
