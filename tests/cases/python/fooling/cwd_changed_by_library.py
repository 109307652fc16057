# The library changes directory while the cache keeps an absolute path.
import os
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


def _read():
    return len(os.path.abspath("x"))
def change():
    os.chdir("..")
