class Square:
    def __init__(self, side: int):
        self._side, self._area = side, None

    def resize(self, side: int):
        self._side = side
        self._area = side * side

    def area(self) -> int:  # expect: pure-given
        if self._area is None:
            self._area = self._side * self._side
        return self._area
