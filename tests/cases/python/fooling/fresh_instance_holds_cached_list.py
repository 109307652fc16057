# flags: --function document
import functools
import dataclasses

@dataclasses.dataclass
class Doc:
    words: list
@functools.lru_cache(maxsize=None)
def _words(s):
    return s.split()
def document(s: str):  # expect: not-proved
    return Doc(_words(s))
