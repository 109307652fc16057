# The rate is kept on a logger that another function looks up by name.
import logging
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_log = logging.getLogger("rated")
_log.rate = 1
def _read():
    return _log.rate
def change():
    logging.getLogger("rated").rate = 2
