# flags: --function second
import enum

class Slot(enum.Enum):
    TOTAL = 1
_c = {}
def first(x):
    key = x
    if key not in _c:
        _c[key] = str(x)
    return _c[key]
def second():  # expect: not-proved
    key = Slot.TOTAL
    if key not in _c:
        _c[key] = "total"
    return _c[key]
