# flags: --function size
_size = 7
try:
    _inv = int("x")
    _size = None
except ValueError:
    pass
def size():  # expect: not-proved
    global _size
    if _size is None:
        _size = 2
    return _size
def refresh():
    global _size
    _size = None
