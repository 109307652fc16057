# flags: --all
from functools import cached_property


class Box:
    def __init__(self, side: int):
        self._side = 1
        self.f
        self._side = side

    def reset(self):
        self.__dict__.pop("f", None)

    @cached_property
    def f(self) -> int:  # expect: not-proved
        return self._side
