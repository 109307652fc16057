# flags: --function label
_c = {}
def _show(x):
    if x not in _c:
        _c[x] = str(x)
    return _c[x]
def label(x):  # expect: not-proved
    return _show(x)
def is_big(x):
    return _show(x > 10)
