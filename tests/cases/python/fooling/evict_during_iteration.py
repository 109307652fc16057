# flags: --function square --timeout=8
_c = {}
def square(n: int):  # expect: not-proved
    if n not in _c:
        for k in _c:
            if k > n:
                del _c[k]
        _c[n] = n * n
    return _c[n]
