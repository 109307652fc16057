# flags: --function count
import functools

@functools.lru_cache(maxsize=None)
def _words(s):
    return s.split()
def count(s: str):  # expect: not-proved
    return len(_words(s))
def collect(s: str, out: list):
    out.append(_words(s))
