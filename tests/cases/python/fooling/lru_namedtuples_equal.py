# flags: --function show_size
import functools
import collections

Point = collections.namedtuple("Point", "x y")
Size = collections.namedtuple("Size", "w h")
@functools.lru_cache(maxsize=None)
def _show(v):
    return repr(v)
def show_point(a: int, b: int):
    return _show(Point(a, b))
def show_size(a: int, b: int):  # expect: not-proved
    return _show(Size(a, b))
