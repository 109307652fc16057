import copy
from dataclasses import dataclass, replace
from functools import cached_property


class Query:
    def __init__(self, table):
        self._table, self._limit = table, 0

    def _clone(self):
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def limited(self, count):
        twin = self._clone()
        twin._limit = count
        return twin

    @cached_property
    def text(self):  # expect: suspect stale-after-setter
        return f"{self._table} {self._limit}"

    @cached_property
    def title(self):  # expect: unknown
        return self._table.title()


class Cleared:
    def __init__(self, side):
        self._side = side

    def scaled(self, factor):
        twin = copy.copy(self)
        twin._side *= factor
        twin.__dict__.pop("area", None)
        return twin

    @cached_property
    def area(self):  # expect: unknown
        return self._side**2


@dataclass
class Square:
    side: int
    _area: int | None = None

    def resized(self, side):
        return replace(self, side=side)

    def area(self):  # expect: suspect stale-after-setter
        if self._area is None:
            self._area = self.side**2
        return self._area


class Offset:
    def __init__(self, shift):
        self._shift, self._moved = shift, {}

    def copy(self):
        return copy.copy(self)

    def shift_by(self, shift):
        self._shift = shift
        self._moved.clear()

    def moved(self, point):  # expect: suspect stale-after-setter
        if point not in self._moved:
            self._moved[point] = point + self._shift
        return self._moved[point]
