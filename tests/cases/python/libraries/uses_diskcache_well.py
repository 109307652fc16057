from diskcache import Cache

_cache = Cache("cache")


@_cache.memoize()
def whole_key(a: int):  # expect: pure
    return a * 2
