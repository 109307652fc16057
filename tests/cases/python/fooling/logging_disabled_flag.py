# The cache reads a logger's flag that the library sets.
import logging
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_log = logging.getLogger("flagged")
def _read():
    return 2 if _log.disabled else 1
def change():
    _log.disabled = True
