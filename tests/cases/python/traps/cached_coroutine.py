# flags: --all --timeout 1
from functools import cache


@cache
async def f(n: int) -> int:  # expect: not-proved
    return n
