# flags: --function Circle.area
import functools

class Circle:
    def __init__(self, r: int):
        self._r = r
    @functools.cached_property
    def area(self):  # expect: not-proved
        return self._r * self._r
    def resize(self, r: int):
        self.__init__(r)
