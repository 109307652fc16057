# flags: --function Doc.count
import functools

class Doc:
    def __init__(self, text: str):
        self.words = _words(text)
    @functools.cached_property
    def count(self):  # expect: not-proved
        return len(self.words)
    def add(self, w: str):
        self.words.append(w)
        self.__dict__.pop("count", None)
@functools.lru_cache(maxsize=None)
def _words(s):
    return s.split()
