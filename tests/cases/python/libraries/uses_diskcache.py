from diskcache import Cache

_cache = Cache("cache")


@_cache.memoize(ignore={1})
def ignores_too_much(a: int, b: int):  # expect: suspect
    return a - b


@_cache.memoize(name="n")
def twice(a: int):  # expect: suspect other-procedure-writes
    return a * 2


@_cache.memoize(name="n")
def thrice(a: int):  # expect: suspect other-procedure-writes
    return a * 3
