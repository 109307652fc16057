# flags: --function second
from typing import NamedTuple
class Point(NamedTuple):
    x: int
    y: int
_c = {}
def first(p: Point):
    key = p
    if key not in _c:
        _c[key] = p.x + p.y
    return _c[key]
def second(a: int, b: int):  # expect: not-proved
    key = (a, b)
    if key not in _c:
        _c[key] = a * b
    return _c[key]
