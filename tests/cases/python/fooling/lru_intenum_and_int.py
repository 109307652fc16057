# flags: --function describe
import functools
import enum

class Level(enum.IntEnum):
    LOW = 1
@functools.lru_cache(maxsize=None)
def _show(x, w):
    return repr(x)
def describe(n: int):  # expect: not-proved
    return _show(n, 0)
def low():
    return _show(Level.LOW, 0)
