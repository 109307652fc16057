# flags: --function price
import enum

class Mode(enum.Enum):
    LAZY = 1
    EAGER = 2
_rate = 1
_c = {}
def price(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * _rate
    return _c[n]
def set_rate(r, mode):
    global _rate
    _rate = r
    if mode != Mode.LAZY:
        _c.clear()
