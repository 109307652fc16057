# flags: --function show --timeout=3
import functools

from urllib.parse import urlsplit
@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(s: str, raw: bool):  # expect: not-proved
    return _text(tuple(urlsplit(s)) if raw else urlsplit(s), 4)
