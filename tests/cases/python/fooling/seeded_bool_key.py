# flags: --function label
_c = {True: "yes"}
def label(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = str(n)
    return _c[n]
def clear():
    _c.clear()
