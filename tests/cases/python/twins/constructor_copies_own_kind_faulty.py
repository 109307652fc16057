# The constructor reads the length of the last route, which changes.
from functools import cached_property

_last = [0]


class Route:
    def __init__(self, start):
        self._length = _last[0] + 1 if isinstance(start, Route) else 0
        _last[0] = self._length

    @cached_property
    def cost(self):  # expect: not-proved
        return self._length * 2
