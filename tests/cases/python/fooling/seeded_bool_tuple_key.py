# flags: --function label
_c = {(True, 0): "yes"}
def label(n: int, w: int):  # expect: not-proved
    if (n, w) not in _c:
        _c[n, w] = str(n + w)
    return _c[n, w]
def clear():
    _c.clear()
