# flags: --all
from functools import cache


@cache
def f(value: object, n: int) -> str:  # expect: not-proved
    return repr(value)
