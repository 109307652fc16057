# flags: --all --timeout 1
from functools import cache


@cache
def _show(x, unit):
    return f"{x}{unit}"


def half(n: int) -> str:  # expect: not-proved
    return _show(n / 2, "m")


def f(n: int) -> str:  # expect: not-proved
    return _show(n, "m")
