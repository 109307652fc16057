# flags: --function show
import functools

@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(s):  # expect: not-proved
    return _text(float(s), 4)
