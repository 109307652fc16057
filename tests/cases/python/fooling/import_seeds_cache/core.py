# flags: --function square
_c = {}
def square(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * n
    return _c[n]
