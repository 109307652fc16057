# Like private_names_are_mangled.py, but the subclass resets the field of the base class.
# flags: --all --timeout 1
class Base:
    def __init__(self):
        self._n, self.__square = 1, None

    def f(self) -> int:  # expect: proved
        if self.__square is None:
            self.__square = self._n**2
        return self.__square


class Child(Base):
    def grow(self):
        self._n += 1
        self._Base__square = None
