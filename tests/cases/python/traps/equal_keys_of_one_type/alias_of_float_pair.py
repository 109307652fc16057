# flags: --all --timeout 1
from functools import cache

Point = tuple[float, float]


@cache
def f(point: Point) -> str:  # expect: not-proved
    return str(point[0])
