# flags: --function show
import functools

import re
@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(n: int):  # expect: not-proved
    return _text(n or re.IGNORECASE, 4)
