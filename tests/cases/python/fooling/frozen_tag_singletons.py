# flags: --function area
import dataclasses

@dataclasses.dataclass(frozen=True)
class Tag:
    version: int
_AREA = Tag(1)
_VOLUME = Tag(1)
_c = {}
def volume(n: int):
    k = (_VOLUME, n)
    if k not in _c:
        _c[k] = n * n * n
    return _c[k]
def area(n: int):  # expect: not-proved
    k = (_AREA, n)
    if k not in _c:
        _c[k] = n * n
    return _c[k]
