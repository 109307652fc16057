from django.core.cache import cache, caches


def short_key(a: int, b: int):  # expect: not-proved
    value = caches["default"].get(f"short:{a}")
    if value is None:
        value = a - b
        caches["default"].set(f"short:{a}", value, 60)
    return value


def by_number(a: int):  # expect: not-proved
    value = cache.get(a)
    if value is None:
        value = a * 2
        cache.set(a, value, 60)
    return value


def by_text(a: str):  # expect: not-proved
    value = cache.get(a)
    if value is None:
        value = len(a)
        cache.set(a, value, 60)
    return value
