# flags: --function square
_c = {}
def square(n: int):  # expect: not-proved
    if n not in _c:
        if len(_c) >= 2:
            del _c[next(_c.keys())]
        _c[n] = n * n
    return _c[n]
