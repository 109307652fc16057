# The settings pass a class test by registration, and are changed without clearing the cache.
from typing import Protocol
import functools


class _Config:
    def __init__(self):
        self.rate = 1


_config = _Config()


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _config.rate


class _Shape(Protocol):
    pass
class _Tunable(_Shape):
    pass
_Tunable.register(_Config)
def change():
    it = _config
    if isinstance(it, _Tunable):
        it.rate = 2
