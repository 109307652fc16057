# flags: --all
from functools import cache
from typing import Any


@cache
def f(value: Any, n: int) -> str:  # expect: not-proved
    return repr(value)
