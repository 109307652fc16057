# flags: --function distance
_c = {}
def distance(a: int, b: int):  # expect: not-proved
    key = frozenset({a, b})
    if key not in _c:
        _c[key] = a - b
    return _c[key]
