# flags: --function count
import functools
import re

@functools.lru_cache(maxsize=None)
def _matches(s):
    return re.finditer("a", s)
def count(s: str):  # expect: not-proved
    return len(list(_matches(s)))
