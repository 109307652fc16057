# flags: --function scale
AUTO = object()
_c = {}
def scale(n, factor):  # expect: not-proved
    if n not in _c:
        _c[n] = n * 2 if factor is AUTO else n
    return _c[n]
