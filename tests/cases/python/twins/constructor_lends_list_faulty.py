# A variable that changes decides whether the constructor calls a helper.
from functools import cached_property

_wide = False


def set_wide(wide: bool):
    global _wide
    _wide = wide


def _widen(sides):
    sides.append("left")


class Page:
    def __init__(self, wide: bool):
        sides = []
        if _wide:
            _widen(sides)
        self._margin = len(sides)

    @cached_property
    def width(self):  # expect: not-proved
        return 80 - self._margin
