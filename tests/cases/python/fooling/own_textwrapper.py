# flags: --function cached
import functools

import textwrap
_w = textwrap.TextWrapper()
@functools.lru_cache(maxsize=None)
def cached(s: str):  # expect: not-proved
    return _w.fill(s)
def configure(k: int):
    _w.width = k
