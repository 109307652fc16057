# Running the constructor again edits a range that has been used.
from functools import cached_property


class Range:
    def __init__(self, size: int):
        self._size = size

    @cached_property
    def last(self):  # expect: not-proved
        return self._size - 1

    def _halved(self):
        self.__init__(self._size // 2)
        return self


def shrink(size: int):
    current = Range(size)
    while current.last > 1:
        current = current._halved()
    return current
