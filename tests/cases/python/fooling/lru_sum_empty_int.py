# flags: --function total
_c = {}
def total(n: int):  # expect: not-proved
    s = sum(0.0 for _ in range(n))
    if s not in _c:
        _c[s] = str(s)
    return _c[s]
