# flags: --function codec
import functools

from .registry import CODECS
@functools.lru_cache(maxsize=None)
def codec(name: str):  # expect: not-proved
    from . import fast, safe
    return CODECS.get(name)
