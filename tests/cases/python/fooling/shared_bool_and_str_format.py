# flags: --function second
_c = {}
def first(n: int | None):
    key = f"id:{n}"
    if key not in _c:
        _c[key] = 0
    return _c[key]
def second(s: str):  # expect: not-proved
    key = f"id:{s}"
    if key not in _c:
        _c[key] = len(s)
    return _c[key]
