# flags: --all
from functools import cache


class Counter:
    def __init__(self):
        self._n = 0

    def bump(self):
        self._n += 1

    @cache
    def f(self) -> int:  # expect: not-proved
        return self._n
