# flags: --all
from functools import cache
from . import config


@cache
def f(n: int) -> int:  # expect: not-proved
    return n * config.rate()
