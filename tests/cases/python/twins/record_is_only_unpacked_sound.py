# The function cannot tell a named tuple from the bare one that it equals.
from functools import lru_cache
from typing import NamedTuple


class Size(NamedTuple):
    width: int
    height: int


@lru_cache
def area(size: tuple[int, int]):  # expect: pure
    width, height = size
    return width * height


def warm(side: int) -> None:
    area(Size(side, side))
