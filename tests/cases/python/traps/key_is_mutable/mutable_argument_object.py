# flags: --all
from functools import cache


class Counter:
    def __init__(self):
        self.n = 0

    def bump(self):
        self.n += 1


@cache
def f(counter: Counter) -> int:  # expect: not-proved
    return counter.n
