# The cached function itself makes the file whose absence it tests.
import os
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


def _read():
    if os.path.exists("seen.txt"):
        return 2
    open("seen.txt", "w").close()
    return 1
