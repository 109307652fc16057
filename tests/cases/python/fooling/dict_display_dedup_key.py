# flags: --function route
_c = {}
def route(a: int, b: int, c: int):  # expect: not-proved
    key = tuple({a: 0, b: 0, c: 0})
    if key not in _c:
        _c[key] = a + b + c
    return _c[key]
