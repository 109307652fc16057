from functools import cache


@cache
def show(x):  # expect: pure
    return repr(x)
