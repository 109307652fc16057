# The fixed twin of setter_keeps_argument_faulty.
from functools import lru_cache

_soundings: dict[str, int] = {}


def survey(soundings: dict[str, int]) -> None:
    global _soundings
    _soundings = dict(soundings)
    depth.cache_clear()


@lru_cache(maxsize=None)
def depth(bay: str) -> int:  # expect: proved
    return _soundings.get(bay, 0)
