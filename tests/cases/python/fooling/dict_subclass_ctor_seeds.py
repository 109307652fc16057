# flags: --function square
class _Table(dict):
    def __init__(self):
        super().__init__({0: 1})
_c = _Table()
def square(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * n
    return _c[n]
def clear():
    _c.clear()
