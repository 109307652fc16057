# flags: --all
from functools import cached_property


class Box:
    def __init__(self, side: int):
        self._side = side

    @cached_property
    def f(self) -> int:  # expect: not-proved
        return self._side**3


def _resize(self, side):
    self._side = side


Box.resize = _resize
