# flags: --function show
_c = {}
def show(x):  # expect: not-proved
    if x not in _c:
        if len(_c) >= 2:
            del _c[min(_c)]
        _c[x] = str(x)
    return _c[x]
