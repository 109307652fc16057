# flags: --function price
class Change:
    def __init__(self, old, new):
        self.old = old
        self.new = new
_rate = 1
_c = {}
def price(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * _rate
    return _c[n]
def set_rate(r: int):
    global _rate
    _rate = r
    Change(r)
    _c.clear()
