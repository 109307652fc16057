# flags: --all
from functools import cache


@cache
def _counter(start: int):
    def step():
        nonlocal start
        start += 1
        return start

    return step


def f(n: int) -> int:  # expect: not-proved
    return _counter(n)()
