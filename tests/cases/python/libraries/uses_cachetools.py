from cachetools import FIFOCache, LRUCache, TTLCache, cached
from cachetools.func import ttl_cache

_shared = LRUCache(8)
_small = FIFOCache(1)
_timed = TTLCache(8, 60)


@cached(LRUCache(8))
def whole_key(a: int, b: int):  # expect: pure
    return a - b


@cached(TTLCache(8, 60), key=lambda a, b: (b, a))
def own_key(a: int, b: int):  # expect: pure
    return a - b


@cached(LRUCache(8), key=lambda a, b: a)
def short_key(a: int, b: int):  # expect: not-proved
    return a - b


@cached(_shared)
def twice(a: int):  # expect: not-proved
    return a * 2


@cached(_shared)
def thrice(a: int):  # expect: not-proved
    return a * 3


@ttl_cache(ttl=60)
def shared_list(a: int):  # expect: not-proved
    return [a]


def evicted_in_the_call(a: int, b: int):  # expect: not-proved
    if a not in _small:
        _small[a] = a * 2
    if b not in _small:
        _small[b] = b * 2
    return _small[a] + _small[b]


def expires_after_the_test(a: int):  # expect: not-proved
    if a in _timed:
        return _timed[a]
    value = _timed[a] = a * 2
    return value
