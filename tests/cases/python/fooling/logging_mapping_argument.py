# Logging with a defaultdict adds a key, and the cache reads the size.
import collections
import logging
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_fields = collections.defaultdict(int, a=1)
def _read():
    return len(_fields)
def change():
    logging.error("%(b)s", _fields)
