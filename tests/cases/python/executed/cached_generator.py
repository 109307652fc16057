# flags: --execute --timeout 10 --function evens
from functools import lru_cache


@lru_cache
def evens(n: int):  # expect: impure shared-result
    for i in range(n):
        yield 2 * i
