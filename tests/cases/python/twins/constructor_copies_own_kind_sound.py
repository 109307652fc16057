# The constructor reads a field of another route, which never changes.
from functools import cached_property


class Route:
    def __init__(self, start):
        self._length = start._length + 1 if isinstance(start, Route) else 0

    @cached_property
    def cost(self):  # expect: pure
        return self._length * 2
