# flags: --function show
import functools

import struct
@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(f: str, b: bytes):  # expect: not-proved
    return _text(struct.unpack(f, b), 4)
