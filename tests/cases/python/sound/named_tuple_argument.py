from functools import cache
from typing import NamedTuple


class Point(NamedTuple):
    x: int
    y: int


@cache
def taxi(p: Point) -> int:  # expect: pure
    return abs(p.x) + abs(p.y)
