# flags: --function second
class Calc:
    def area(self):
        return 1
    volume = area
_k = Calc()
_c = {}
def first(n: int):
    key = (_k.volume, n)
    if key not in _c:
        _c[key] = 0
    return _c[key]
def second(n: int):  # expect: not-proved
    key = (_k.area, n)
    if key not in _c:
        _c[key] = n + 1
    return _c[key]
