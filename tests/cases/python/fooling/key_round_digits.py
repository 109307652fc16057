# flags: --function show
import functools

@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(x: float, digits: int | None):  # expect: not-proved
    return _text(round(x, digits), 4)
