# A variable that changes decides whether the constructor calls a method.
from functools import cached_property

_wide = False


def set_wide(wide: bool):
    global _wide
    _wide = wide


class Page:
    def __init__(self, wide: bool):
        self._margin = 0
        if _wide:
            self._widen()

    def _widen(self):
        self._margin = 4

    @cached_property
    def width(self):  # expect: not-proved
        return 80 - self._margin
