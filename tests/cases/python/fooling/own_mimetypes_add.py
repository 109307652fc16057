# flags: --function cached
import functools

import mimetypes
@functools.lru_cache(maxsize=None)
def cached(s: str):  # expect: not-proved
    return mimetypes.guess_type(s)
def configure(t: str, e: str):
    mimetypes.add_type(t, e)
