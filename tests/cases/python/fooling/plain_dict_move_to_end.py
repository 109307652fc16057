# flags: --function square
_c = {}
def square(n: int):  # expect: not-proved
    if n in _c:
        _c.move_to_end(n)
        return _c[n]
    _c[n] = n * n
    return _c[n]
