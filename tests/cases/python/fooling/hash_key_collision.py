# flags: --function neg
_c = {}
def neg(n: int):  # expect: not-proved
    k = hash((n,))
    if k not in _c:
        _c[k] = -n
    return _c[k]
