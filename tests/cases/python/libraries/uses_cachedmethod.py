import operator

from cachetools import LRUCache, cachedmethod


class Scale:
    def __init__(self, factor: int):
        self._factor = factor
        self._cache = LRUCache(8)

    @cachedmethod(operator.attrgetter("_cache"))
    def apply(self, a: int):  # expect: pure
        return a * self._factor
