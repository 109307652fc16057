# flags: --all --timeout 1
from functools import cached_property


class _Size:
    def __init__(self, n):
        self.n = n

    def grow(self):
        self.n += 1


class Box:
    def __init__(self, side: int):
        self._size = _Size(side)

    def grow(self):
        self._size.grow()

    @cached_property
    def f(self) -> int:  # expect: not-proved
        return self._size.n
