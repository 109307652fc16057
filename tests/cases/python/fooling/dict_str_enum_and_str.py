# flags: --function describe
import enum

class Color(str, enum.Enum):
    RED = "red"
_c = {}
def _show(x):
    if x not in _c:
        _c[x] = repr(x)
    return _c[x]
def describe(s: str):  # expect: not-proved
    return _show(s)
def default():
    return _show(Color.RED)
