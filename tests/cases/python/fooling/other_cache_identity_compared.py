# A constructor compares what a bounded cache gives with an earlier object, which eviction changes.
import functools
@functools.lru_cache(maxsize=1)
def row(a: int):
    return (a, str(a))
_first = row(1)
class Tag:
    def __init__(self):
        self._id = row(1) is _first
    @functools.cached_property
    def label(self):  # expect: not-proved
        return self._id + 1
