# flags: --all
class Box:
    def __init__(self, side: int):
        self._side, self._area = side, None

    @classmethod
    def of_area(cls, area: int):
        box = cls(int(area**0.5))
        box._area = area
        return box

    def reset(self):
        self._area = None

    def f(self) -> int:  # expect: not-proved
        if self._area is None:
            self._area = self._side**2
        return self._area
