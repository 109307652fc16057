# A constructor uses an lru_cache whose keys ignore case, so the first spelling wins.
import functools
class _Folded:
    def __init__(self, text):
        self.text = text
    def __eq__(self, other):
        return self.text.lower() == other.text.lower()
    def __hash__(self):
        return hash(self.text.lower())
@functools.cache
def _text(value):
    return value.text
class Tag:
    def __init__(self, a: str):
        self._id = _text(_Folded(a))
    @functools.cached_property
    def label(self):  # expect: not-proved
        return self._id + "!"
