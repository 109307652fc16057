# flags: --function price
_rate = 1
_c = {}
def price(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * _rate
    return _c[n]
def set_rate(r, flush=True):
    global _rate
    _rate = r
    if flush is not False:
        _c.clear()
