# The function shows whether it was first given a named tuple or a bare one.
from functools import lru_cache
from typing import NamedTuple


class Size(NamedTuple):
    width: int
    height: int


@lru_cache
def area(size: tuple[int, int]):  # expect: not-proved
    width, height = size
    return f"{size}: {width * height}"


def warm(side: int) -> None:
    area(Size(side, side))
