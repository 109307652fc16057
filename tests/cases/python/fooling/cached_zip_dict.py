# flags: --function lookup
import functools

@functools.lru_cache(maxsize=None)
def _pairs(s):
    return zip(s, range(len(s)))
def lookup(s: str, c: str):  # expect: not-proved
    return dict(_pairs(s)).get(c)
