# flags: --function first_of
import functools

@functools.lru_cache(maxsize=None)
def _items(s):
    return (*s,)
def first_of(a: int, b: int):  # expect: not-proved
    return _items(frozenset([a, b]))
