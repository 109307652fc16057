# flags: --function area
import enum

class Shape(enum.IntEnum):
    SQUARE = 1
class Solid(enum.IntEnum):
    CUBE = 1
_c = {}
def volume(n: int):
    k = (Solid.CUBE, n)
    if k not in _c:
        _c[k] = n * n * n
    return _c[k]
def area(n: int):  # expect: not-proved
    k = (Shape.SQUARE, n)
    if k not in _c:
        _c[k] = n * n
    return _c[k]
