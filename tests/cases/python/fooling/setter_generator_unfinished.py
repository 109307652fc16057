# flags: --function price
_rate = 1
_c = {}
def price(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * _rate
    return _c[n]
def migrate(r: int):
    global _rate
    _rate = r
    yield "rate set"
    _c.clear()
