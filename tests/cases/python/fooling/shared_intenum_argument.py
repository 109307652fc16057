# flags: --function second
import enum

class Code(enum.IntEnum):
    OK = 200
    GONE = 410
_c = {}
def first(c: Code):
    key = c
    if key not in _c:
        _c[key] = c.name
    return _c[key]
def second(n: int):  # expect: not-proved
    key = n
    if key not in _c:
        _c[key] = str(n)
    return _c[key]
