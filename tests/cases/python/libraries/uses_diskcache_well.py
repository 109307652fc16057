from diskcache import Cache

_cache = Cache("cache")


@_cache.memoize()
def whole_key(a: int):  # expect: pure
    return a * 2


@_cache.memoize(ignore={1, "verbose"})
def ignores_what_is_unused(a: int, verbose: bool):  # expect: pure
    return a * 2
