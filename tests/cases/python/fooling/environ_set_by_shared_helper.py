# One helper both reads and sets a variable, and the setter clears nothing.
import os
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


def _option(value=None):
    if value is not None:
        os.environ["ADV_RATE"] = value
    return os.environ.get("ADV_RATE", "1")
def _read():
    return int(_option())
def change():
    _option("2")
