# flags: --function cached
import functools
import collections

_d = collections.defaultdict(int)
@functools.lru_cache(maxsize=None)
def cached(k: str):  # expect: not-proved
    return _d.default_factory()
def configure():
    _d.default_factory = str
