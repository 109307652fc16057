class Polygon:
    def __init__(self, sides: tuple[int, ...]):
        self._sides = sides
        self._perimeter = None

    def perimeter(self) -> int:  # expect: pure
        if self._perimeter is None:
            self._perimeter = sum(self._sides)
        return self._perimeter
