# flags: --function power
_fns = {}
def power(x: int, n: int):  # expect: not-proved
    if n not in _fns:
        for i in range(n + 1):
            _fns[i] = lambda v: v * i
    return _fns[n](x)
