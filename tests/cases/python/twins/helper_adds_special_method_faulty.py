# The package itself gives the helper its class, at any time.
from functools import lru_cache


def terse(cls):
    cls.__repr__ = lambda self: "..."


class Unit:
    def __repr__(self):
        return "unit"


def shorten():
    terse(Unit)


@lru_cache(maxsize=1)
def label(count: int):  # expect: suspect
    return f"{count} {Unit()!r}"
