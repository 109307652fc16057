# Resizing the cache leaves the function that it wraps as it was.
from functools import cached_property, lru_cache


@lru_cache
def _fold(name: str):
    return name.lower()


def resize(size: int):
    global _fold
    _fold = lru_cache(size)(_fold.__wrapped__)


class Host:
    def __init__(self, name: str):
        self._name = _fold(name)

    @cached_property
    def labels(self):  # expect: pure
        return tuple(self._name.split("."))
