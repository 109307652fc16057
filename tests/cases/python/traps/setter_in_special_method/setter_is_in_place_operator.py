# flags: --all
from functools import cached_property


class Box:
    def __init__(self, side: int):
        self._side = side

    def __iadd__(self, n: int):
        self._side += n
        return self

    @cached_property
    def f(self) -> int:  # expect: not-proved
        return self._side**3
