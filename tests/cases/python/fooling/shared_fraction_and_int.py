# flags: --function second
from fractions import Fraction
_c = {}
def first(q: Fraction):
    key = q
    if key not in _c:
        _c[key] = "ratio"
    return _c[key]
def second(n: int):  # expect: not-proved
    key = n
    if key not in _c:
        _c[key] = str(n)
    return _c[key]
