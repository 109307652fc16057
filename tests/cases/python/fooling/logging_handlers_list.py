# The cache reads how many handlers a logger has, and the library adds one.
import logging
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_log = logging.getLogger("listed")
def _read():
    return len(_log.handlers)
def change():
    _log.addHandler(logging.NullHandler())
