# flags: --function width
import functools

_WIDTHS = {}
@functools.lru_cache(maxsize=2)
def width(name: str):  # expect: not-proved
    return _WIDTHS.get(name, 0)
def _register(name, w):
    if not width(name):
        _WIDTHS[name] = w
_register("a", 3)
