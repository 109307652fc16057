# flags: --all
from functools import cache
from typing import NewType

Metres = NewType("Metres", float)


@cache
def f(x: Metres) -> str:  # expect: not-proved
    return str(x)
