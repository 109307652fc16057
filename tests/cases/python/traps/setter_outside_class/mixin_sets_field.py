# flags: --all
from functools import cached_property


class Resizable:
    def resize(self, side: int):
        self._side = side


class Box(Resizable):
    def __init__(self, side: int):
        self._side = side

    @cached_property
    def f(self) -> int:  # expect: not-proved
        return self._side**3
