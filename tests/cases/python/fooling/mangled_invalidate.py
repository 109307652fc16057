# flags: --function Base.total
class Base:
    def __init__(self, n: int):
        self._n = n
        self.__total = None
    def total(self):  # expect: not-proved
        if self.__total is None:
            self.__total = self._n * 2
        return self.__total
class Editable(Base):
    def set(self, n: int):
        self._n = n
        self.__total = None
