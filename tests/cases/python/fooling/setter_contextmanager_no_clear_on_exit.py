# flags: --function price
import contextlib

_rate = 1
_c = {}
def price(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * _rate
    return _c[n]
@contextlib.contextmanager
def using(r: int):
    global _rate
    old, _rate = _rate, r
    _c.clear()
    yield
    _rate = old
