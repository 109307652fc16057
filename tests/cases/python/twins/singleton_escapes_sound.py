# The fixed twin of singleton_escapes_faulty.
from functools import lru_cache


class _Lamp:
    def __init__(self):
        self.watts = 60


_lamp = _Lamp()


def _current():
    return _lamp


def dim(watts: int) -> None:
    _current().watts = watts
    glow.cache_clear()


@lru_cache(maxsize=None)
def glow(hours: int) -> int:  # expect: proved
    return hours * _lamp.watts
