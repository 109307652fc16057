# flags: --all --timeout 1
from functools import cached_property


class Box:
    def __init__(self, side: int):
        self._side = side

    def resize(self, side: int):
        self._side = side
        self.__dict__.pop("f", None)

    @cached_property
    def area(self):  # expect: not-proved
        return self._side**2

    @cached_property
    def f(self) -> int:  # expect: not-proved
        return self.area * self._side
