# flags: --all
from functools import cached_property


class Box:
    def __init__(self, side: int):
        self._side = side

    def _set(self, side):
        self._side = side

    side = property(lambda self: self._side, _set)

    @cached_property
    def f(self) -> int:  # expect: not-proved
        return self._side**3
