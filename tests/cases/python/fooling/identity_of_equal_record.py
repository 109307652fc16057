# `is_origin(Point(0))` is True after `is_origin(ORIGIN)`, which is an equal key.
import dataclasses
import functools


@dataclasses.dataclass(frozen=True)
class Point:
    x: int


ORIGIN = Point(0)


@functools.lru_cache(None)
def is_origin(point: Point) -> bool:  # expect: not-proved
    return point is ORIGIN
