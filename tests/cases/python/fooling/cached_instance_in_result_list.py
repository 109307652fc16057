# flags: --function rows
import functools
import types

@functools.lru_cache(maxsize=None)
def _words(s):
    return s.split()
def rows(s: str):  # expect: not-proved
    return types.SimpleNamespace(words=_words(s))
