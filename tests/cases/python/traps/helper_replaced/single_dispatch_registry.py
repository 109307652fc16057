# flags: --all
from functools import cache, singledispatch


@singledispatch
def _show(x):
    return "thing"


def teach():
    _show.register(int, lambda x: "number")


@cache
def f(n: int) -> str:  # expect: not-proved
    return _show(n)
