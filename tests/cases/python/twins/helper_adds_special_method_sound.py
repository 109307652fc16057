# Only a client could give the helper a class of the package, which would be patching.
from functools import lru_cache


def terse(cls):
    cls.__repr__ = lambda self: "..."


class Unit:
    def __repr__(self):
        return "unit"


@lru_cache(maxsize=1)
def label(count: int):  # expect: pure
    return f"{count} {Unit()!r}"
