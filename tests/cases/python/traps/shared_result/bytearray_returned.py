# flags: --all
from functools import cache


@cache
def f(n: int):  # expect: not-proved
    return bytearray(b"ab")
