# flags: --function show
import functools

@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(x, quiet):  # expect: not-proved
    return _text(x if not quiet else False, 4)
