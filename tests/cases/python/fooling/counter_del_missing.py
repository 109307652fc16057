# flags: --function price
import collections

_rate = 1
_c = {}
_holds = collections.Counter()
def price(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * _rate + _holds[n] * 0
    return _c[n]
def set_rate(r: int):
    global _rate
    try:
        del _holds[r]
    except KeyError:
        _c.clear()
    _rate = r
