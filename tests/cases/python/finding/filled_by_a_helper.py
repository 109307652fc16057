class Fixed:
    def __init__(self, side: int):
        self._side, self._area = side, None

    def _ensure_area(self):
        if self._area is None:
            self._area = self._side * self._side

    def area(self):  # expect: pure
        self._ensure_area()
        return self._area


class Growing:
    def __init__(self, width: int):
        self._width, self._half = width, None

    def grow(self):
        self._width += 1

    def _halve(self):
        self._half = self._width // 2

    def half(self):  # expect: suspect stale-after-setter
        if self._half is None:
            self._halve()
        return self._half
