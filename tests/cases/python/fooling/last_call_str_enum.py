# flags: --function describe
import enum

class Color(str, enum.Enum):
    RED = "red"
_key = None
_val = None
def _show(x):
    global _key, _val
    if x != _key:
        _key, _val = x, repr(x)
    return _val
def describe(s: str):  # expect: not-proved
    return _show(s)
def default():
    return _show(Color.RED)
