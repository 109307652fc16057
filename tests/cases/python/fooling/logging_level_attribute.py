# The cache reads a logger's level, which a public function sets.
import logging
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_log = logging.getLogger("levelled")
def _read():
    return _log.level
def change():
    _log.setLevel(logging.DEBUG)
