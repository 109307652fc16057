# flags: --function price
import enum

class Mode(str, enum.Enum):
    QUIET = "quiet"
_rate = 1
_c = {}
def price(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * _rate
    return _c[n]
def set_rate(r: int, mode: str):
    global _rate
    _rate = r
    if mode == Mode.QUIET:
        return
    _c.clear()
