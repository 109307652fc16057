# A dataclass decorator imported under another name stores the settings, which are changed through it.
from dataclasses import dataclass as record
import functools


class _Config:
    def __init__(self):
        self.rate = 1


_config = _Config()


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _config.rate


@record
class _Job:
    config: object
def change():
    _Job(_config).config.rate = 2
