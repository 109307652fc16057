# flags: --function second
_c = {}
def first(t: tuple[int, ...]):
    key = t
    if key not in _c:
        _c[key] = sum(t)
    return _c[key]
def second(a: int, b: int):  # expect: not-proved
    key = (a, b)
    if key not in _c:
        _c[key] = a * b
    return _c[key]
