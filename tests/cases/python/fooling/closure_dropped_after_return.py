# flags: --function scale
_fns = {}
def scale(name: str, k: int):  # expect: not-proved
    factor = 1
    if name not in _fns:
        _fns[name] = lambda v: v * factor
    factor = k
    return _fns[name](10)
