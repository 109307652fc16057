# flags: --function second
_c = {}
def first(x: float):
    key = (x, 0)
    if key not in _c:
        _c[key] = "f"
    return _c[key]
def second(n: int):  # expect: not-proved
    key = (n, 0)
    if key not in _c:
        _c[key] = str(n)
    return _c[key]
