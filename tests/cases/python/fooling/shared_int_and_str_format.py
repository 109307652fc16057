# flags: --function second
_c = {}
def first(n: int):
    key = f"id:{n}"
    if key not in _c:
        _c[key] = n + 1
    return _c[key]
def second(s: str):  # expect: not-proved
    key = f"id:{s}"
    if key not in _c:
        _c[key] = len(s)
    return _c[key]
