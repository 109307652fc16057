# flags: --function norm
_c = {}
def norm(b: bool):  # expect: not-proved
    if b in _c:
        return _c[b]
    _c[b] = b
    return b + 0
