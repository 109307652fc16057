# Resizing the cache also puts another function in it.
from functools import cached_property, lru_cache


@lru_cache
def _fold(name: str):
    return name.lower()


def _shout(name: str):
    return name.upper()


def resize(size: int):
    global _fold
    _fold = lru_cache(size)(_shout)


class Host:
    def __init__(self, name: str):
        self._name = _fold(name)

    @cached_property
    def labels(self):  # expect: not-proved
        return tuple(self._name.split("."))
