# flags: --function area
import enum

class Op(enum.Enum):
    AREA = 1
    VOLUME = 1
_c = {}
def volume(n: int):
    k = (Op.VOLUME, n)
    if k not in _c:
        _c[k] = n * n * n
    return _c[k]
def area(n: int):  # expect: not-proved
    k = (Op.AREA, n)
    if k not in _c:
        _c[k] = n * n
    return _c[k]
