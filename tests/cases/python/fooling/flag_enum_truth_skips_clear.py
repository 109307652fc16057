# flags: --function price
import enum

class Flush(enum.Flag):
    NONE = 0
    ALL = 1
_rate = 1
_c = {}
def price(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * _rate
    return _c[n]
def set_rate(r: int, flush: Flush):
    global _rate
    _rate = r
    if flush:
        _c.clear()
