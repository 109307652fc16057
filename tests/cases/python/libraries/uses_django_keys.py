from django.core.cache import cache


def price(item: int):  # expect: pure
    return cache.get_or_set(f"price:{item}", lambda: item * 3, 60)


def total():  # expect: pure
    value = cache.get("total")
    if value is None:
        value = [sum(range(9))]
        cache.set("total", value)
    return value
