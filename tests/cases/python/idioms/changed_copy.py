import copy
from functools import cached_property


class Stale:
    def __init__(self, side: int):
        self._side = side

    def resized(self, side: int):
        other = copy.copy(self)
        other._side = side
        return other

    @cached_property
    def area(self):  # expect: suspect stale-after-setter
        return self._side * self._side


class Cleared:
    def __init__(self, width: int):
        self._width = width

    def resized(self, width: int):
        other = copy.copy(self)
        other._width = width
        other.__dict__.pop("half", None)
        return other

    @cached_property
    def half(self):  # expect: unknown
        return self._width // 2
