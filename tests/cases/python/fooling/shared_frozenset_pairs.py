# flags: --function second
_c = {}
def first(s: frozenset):
    key = s
    if key not in _c:
        _c[key] = 0
    return _c[key]
def second(n: int):  # expect: not-proved
    key = frozenset({"n": n}.items())
    if key not in _c:
        _c[key] = n + 1
    return _c[key]
