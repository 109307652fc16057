# flags: --function count_words
import functools

@functools.lru_cache(maxsize=None)
def _words(s):
    return iter(s.split())
def count_words(s: str):  # expect: not-proved
    n = 0
    for i, w in enumerate(_words(s)):
        n = i + 1
    return n
