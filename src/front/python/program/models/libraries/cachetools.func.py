"""The decorators of cachetools that stand in for `functools.lru_cache`."""

from cachetools import LRUCache as _LRUCache
from cachetools import cached as _cached
from cachetools import keys as _keys


def _decorator(maxsize, typed):
    def key(*args, **kwargs):
        return _keys.typedkey(*args, **kwargs) if typed else _keys.hashkey(*args, **kwargs)

    def decorate(function):
        return _cached(_LRUCache(128), key)(function)

    if not callable(maxsize):
        return decorate
    return decorate(maxsize)


def lru_cache(maxsize=None, typed=False):
    return _decorator(maxsize, typed)


fifo_cache = lfu_cache = lru_cache


def rr_cache(maxsize=None, choice=None, typed=False):
    return _decorator(maxsize, typed)


def ttl_cache(maxsize=None, ttl=600, timer=None, typed=False):
    return _decorator(maxsize, typed)
