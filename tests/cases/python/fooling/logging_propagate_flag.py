# The cache reads whether a logger propagates, which a public function turns off.
import logging
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_log = logging.getLogger("spread")
def _read():
    return int(_log.propagate)
def change():
    _log.propagate = False
