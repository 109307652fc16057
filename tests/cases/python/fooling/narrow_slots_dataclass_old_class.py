# A slotted dataclass is a new class, so a test against the old one fails and the rate is changed.
from dataclasses import dataclass
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_seen = []
def _note(cls):
    _seen.append(cls)
    return cls
@dataclass(slots=True)
@_note
class _Config:
    rate: int = 1
_config = _Config()
def _read():
    return _config.rate
def change():
    it = _config
    if not isinstance(it, _seen[0]):
        it.rate = 2
