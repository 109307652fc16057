# flags: --function fmt
_c = {}
def fmt(n: int, flag: bool):  # expect: not-proved
    v = bool(n) if flag else n
    key = (0, 0, 0, 0, 0, 0, 0, 0, 0, v)
    if key not in _c:
        _c[key] = str(key)
    return _c[key]
