# flags: --function count
import functools

class Doc:
    def __init__(self, words):
        self.words = words
@functools.lru_cache(maxsize=None)
def _words(s):
    return s.split()
def count(s: str):  # expect: not-proved
    return len(_words(s))
def document(s: str):
    return Doc(_words(s))
