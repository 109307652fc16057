# flags: --function header
import functools

import io
@functools.lru_cache(maxsize=None)
def _stream(s):
    return io.StringIO(s)
def header(s: str):  # expect: not-proved
    return _stream(s).readline()
