# flags: --all
from functools import cache


class _Adder:
    def __init__(self):
        self.seen = {}

    def add(self, a, b):  # expect: not-proved
        return self.seen.setdefault(a, a + b)


@cache
def _adder(kind: str):
    return _Adder()


def f(a: int, b: int) -> int:  # expect: not-proved
    return _adder("x").add(a, b)
