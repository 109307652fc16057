# flags: --function show
import functools

import pathlib
@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(s: str):  # expect: not-proved
    return _text(pathlib.PureWindowsPath(s), 4)
