from django.core.cache import cache


def price(item: int):  # expect: not-proved
    return cache.get_or_set(f"price:{item}", lambda: item * 3, 60)


def first_price():  # expect: not-proved
    return cache.get_or_set("price:1", lambda: 0, 60)
