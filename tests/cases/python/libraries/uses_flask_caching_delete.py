from flask_caching import Cache

_cache = Cache()
_rate = 2


def set_rate(rate: int):
    global _rate
    _rate = rate
    _cache.delete("price:one")


@_cache.cached(key_prefix="price:one")
def deleted():  # expect: pure-if unchanged
    return _rate * 2


@_cache.cached(key_prefix="price:two")
def forgotten():  # expect: suspect stale-after-setter
    return _rate * 3
