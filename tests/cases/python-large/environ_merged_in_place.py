# The library merges into the environment while the cache keeps the old value.
import os
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


def _read():
    return int(os.getenv("ADV_RATE", "1"))
def change():
    env = os.environ
    env |= {"ADV_RATE": "2"}
