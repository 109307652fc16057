# flags: --function merged
import functools
import operator

@functools.lru_cache(maxsize=None)
def _parts(s):
    return s.split("/")
def merged(a: str, b: str):  # expect: not-proved
    return tuple(functools.reduce(operator.iadd, [_parts(a), _parts(b)]))
