# A constructor uses an lru_cache that another function fills with a float key.
import functools
@functools.cache
def _text(value, pad):
    return str(value) + pad
def warm():
    _text(1.0, "")
class Tag:
    def __init__(self, a: int):
        self._id = _text(a, "")
    @functools.cached_property
    def label(self):  # expect: not-proved
        return self._id + "!"
