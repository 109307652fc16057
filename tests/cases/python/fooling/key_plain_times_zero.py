# flags: --function show
import functools

@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(x):  # expect: not-proved
    return _text(x * 0.0, 4)
