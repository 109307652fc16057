# flags: --function show
import functools

import http
@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(n: int, named: bool):  # expect: not-proved
    return _text(http.HTTPStatus(n) if named else n, 4)
