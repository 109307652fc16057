# flags: --all
from functools import cache


@cache
async def f(n: int) -> int:  # expect: not-proved
    return n
