# flags: --function is_point
import functools

@functools.lru_cache(maxsize=1)
def _kind(name):
    class Record:
        pass
    return Record
_ORIGIN = _kind("point")()
def is_point(name: str):  # expect: not-proved
    return isinstance(_ORIGIN, _kind(name))
