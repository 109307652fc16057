# flags: --function label
_c = {}
def label(n):  # expect: not-proved
    if n not in _c:
        _c[n] = str(n)
    return _c[n]
def warm():
    label(True)
