class Point:
    __slots__ = ("_x", "_y", "_norm")

    def __init__(self, x: int, y: int):
        self._x, self._y = x, y

    @property
    def norm(self) -> int:  # expect: pure
        try:
            return self._norm
        except AttributeError:
            self._norm = self._x**2 + self._y**2
            return self._norm
