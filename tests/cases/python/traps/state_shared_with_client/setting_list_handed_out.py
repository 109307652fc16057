# flags: --all
class Series:
    def __init__(self):
        self._values, self._sum = [1], None

    def values(self):  # expect: not-proved
        return self._values

    def f(self) -> int:  # expect: not-proved
        if self._sum is None:
            self._sum = sum(self._values)
        return self._sum
