# flags: --all --timeout 1
class Base:
    def __init__(self):
        self._n, self.__square = 1, None

    def f(self) -> int:  # expect: not-proved
        if self.__square is None:
            self.__square = self._n**2
        return self.__square


class Child(Base):
    def grow(self):
        self._n += 1
        self.__square = None
