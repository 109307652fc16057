# flags: --all --timeout 1
from functools import cache


@cache
def f(n: int):  # expect: not-proved
    return bytearray(b"ab")
