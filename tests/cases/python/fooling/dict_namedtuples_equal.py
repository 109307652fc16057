# flags: --function area
import collections

Rect = collections.namedtuple("Rect", "w h")
Tri = collections.namedtuple("Tri", "b h")
_c = {}
def tri_area(b: int, h: int):
    k = Tri(b, h)
    if k not in _c:
        _c[k] = b * h // 2
    return _c[k]
def area(w: int, h: int):  # expect: not-proved
    k = Rect(w, h)
    if k not in _c:
        _c[k] = w * h
    return _c[k]
