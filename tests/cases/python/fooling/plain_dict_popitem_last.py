# flags: --function square
_c = {}
def square(n: int):  # expect: not-proved
    if n not in _c:
        if len(_c) >= 2:
            _c.popitem(last=False)
        _c[n] = n * n
    return _c[n]
