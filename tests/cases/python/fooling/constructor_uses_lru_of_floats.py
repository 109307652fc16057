# A constructor uses an lru_cache that takes zero and minus zero for one key.
import functools
@functools.cache
def _text(value: float):  # expect: suspect key-loses-information
    return str(value)
class Tag:
    def __init__(self, a: float):
        self._id = _text(a)
    @functools.cached_property
    def label(self):  # expect: not-proved
        return self._id + "!"
