from functools import cache


@cache
def clamped(n: int):  # expect: pure
    return max(n, -9223372036854775808)
