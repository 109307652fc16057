# flags: --function start_of
import functools

@functools.lru_cache(maxsize=None)
def _start(r):
    return r.start
def start_of(a: int, b: int):  # expect: not-proved
    return _start(range(a, b))
