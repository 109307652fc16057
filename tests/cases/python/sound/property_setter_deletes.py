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
        try:
            del self.area
        except AttributeError:
            pass

    @cached_property
    def area(self) -> int:  # expect: pure-given
        return self._side**2
