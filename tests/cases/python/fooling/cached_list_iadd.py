# flags: --function path
import functools

@functools.lru_cache(maxsize=None)
def _parts(s):
    return s.split("/")
def path(s: str, leaf: str):  # expect: not-proved
    p = _parts(s)
    p += [leaf]
    return "/".join(p)
