# flags: --function price
import sys

_rate = 1
_c = {}
def price(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * _rate
    return _c[n]
def set_rate(r: int):
    global _rate
    _rate = r
    print(f"{r:c}", end="", file=sys.stderr)
    _c.clear()
