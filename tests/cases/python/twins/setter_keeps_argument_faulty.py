# The client can still edit the dict that it handed over.
from functools import lru_cache

_soundings: dict[str, int] = {}


def survey(soundings: dict[str, int]) -> None:
    global _soundings
    _soundings = soundings
    depth.cache_clear()


@lru_cache(maxsize=None)
def depth(bay: str) -> int:  # expect: not-proved
    return _soundings.get(bay, 0)
