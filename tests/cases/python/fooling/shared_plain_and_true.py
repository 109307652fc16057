# flags: --function second
_c = {}
def first(x):
    key = x
    if key not in _c:
        _c[key] = str(x)
    return _c[key]
def second():  # expect: not-proved
    key = True
    if key not in _c:
        _c[key] = "yes"
    return _c[key]
