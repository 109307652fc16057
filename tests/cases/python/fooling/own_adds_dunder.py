# flags: --function cached
import functools

class Box:
    pass
_box = Box()
@functools.lru_cache(maxsize=None)
def cached(n: int):  # expect: not-proved
    return n if _box else 0
def configure():
    Box.__bool__ = lambda self: False
