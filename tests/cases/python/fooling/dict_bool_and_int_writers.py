# flags: --function label
_c = {}
def yes_no(b: bool):
    if b not in _c:
        _c[b] = "yes" if b else "no"
    return _c[b]
def label(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = str(n)
    return _c[n]
