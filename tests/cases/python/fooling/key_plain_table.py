# flags: --function show
import functools

_VALUES = {"on": True, "one": 1}
@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(s):  # expect: not-proved
    return _text(_VALUES[s], 4)
