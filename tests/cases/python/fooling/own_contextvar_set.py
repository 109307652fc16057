# flags: --function cached
import functools

import contextvars
_v = contextvars.ContextVar("v", default=1)
@functools.lru_cache(maxsize=None)
def cached(n: int):  # expect: not-proved
    return n * _v.get()
def configure(r: int):
    _v.set(r)
