# flags: --function show
import functools
import math

@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(n: int):  # expect: not-proved
    return _text(math.prod([1.0] * n), 4)
