from cachetools import LRUCache, cachedmethod


class Scale:
    _cache = LRUCache(8)

    def __init__(self, factor: int):
        self._factor = factor

    @cachedmethod(lambda self: self._cache)
    def apply(self, a: int):  # expect: suspect
        return a * self._factor
