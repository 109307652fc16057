# flags: --function show
import functools

_SIZES = {"a": 0}
@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(s: str):  # expect: not-proved
    return _text(_SIZES.get(s, False), 4)
