# flags: --execute --timeout 10 --function Square.area
from functools import cached_property


class Square:
    def __init__(self, side: int):
        self._side = side

    @property
    def side(self):
        return self._side

    @side.setter
    def side(self, side: int):
        self._side = side

    @cached_property
    def area(self) -> int:  # expect: impure stale-after-setter
        return self._side**2
