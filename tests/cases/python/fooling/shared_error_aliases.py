# flags: --function second
_c = {}
def first(n: int):
    key = (IOError, n)
    if key not in _c:
        _c[key] = "io"
    return _c[key]
def second(n: int):  # expect: not-proved
    key = (OSError, n)
    if key not in _c:
        _c[key] = "os"
    return _c[key]
