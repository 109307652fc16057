# A star import replaces isinstance, so a guarded write does happen and the cache goes stale.
from .compat import *
import functools


class _Config:
    def __init__(self):
        self.rate = 1


_config = _Config()


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _config.rate


def change():
    it = _config
    if isinstance(it, dict):
        it.rate = 2
