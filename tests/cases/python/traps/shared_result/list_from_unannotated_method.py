# flags: --all
from functools import cache


@cache
def f(text):  # expect: not-proved
    return text.split()
