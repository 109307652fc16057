# flags: --function second
_c = {}
def first(n: int):
    key = (b"\x61", n)
    if key not in _c:
        _c[key] = 0
    return _c[key]
def second(n: int):  # expect: not-proved
    key = (b"a", n)
    if key not in _c:
        _c[key] = n + 1
    return _c[key]
