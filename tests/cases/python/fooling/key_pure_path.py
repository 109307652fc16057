# flags: --function show
import functools

import pathlib
@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(s: str, pure: bool):  # expect: not-proved
    return _text(pathlib.PurePath(s) if pure else pathlib.Path(s), 4)
