# flags: --all
class Shape:
    def __init__(self):
        self._area = None

    def _compute(self):
        return 1

    def f(self) -> int:  # expect: not-proved
        if self._area is None:
            self._area = self._compute()
        return self._area


class Numbered(Shape):
    count = 0

    def _compute(self):
        Numbered.count += 1
        return Numbered.count
