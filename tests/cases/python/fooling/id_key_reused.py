# flags: --function total
_c = {}
def total(a: int, b: int):  # expect: not-proved
    pair = [a, b]
    k = id(pair)
    if k not in _c:
        _c[k] = sum(pair)
    return _c[k]
