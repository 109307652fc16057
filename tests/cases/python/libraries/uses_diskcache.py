from diskcache import Cache

_cache = Cache("cache")


@_cache.memoize()
def whole_key(a: int):  # expect: not-impure
    return a * 2


@_cache.memoize(ignore={1})
def ignores_too_much(a: int, b: int):  # expect: not-proved
    return a - b


@_cache.memoize(name="n")
def twice(a: int):  # expect: not-proved
    return a * 2


@_cache.memoize(name="n")
def thrice(a: int):  # expect: not-proved
    return a * 3
