# flags: --all
from functools import cached_property


class Box:
    def __init__(self, side: int):
        self._side = side

    def resize(self, side: int):
        self.__init__(side)

    @cached_property
    def f(self) -> int:  # expect: not-proved
        return self._side**3
