from django.core.cache import cache, caches


def whole_key(a: int, b: int):  # expect: pure
    value = cache.get(f"whole:{a}:{b}")
    if value is None:
        value = a - b
        cache.set(f"whole:{a}:{b}", value, 60)
    return value
