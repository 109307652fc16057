# flags: --execute --timeout 10 --function show
from functools import lru_cache


@lru_cache(typed=True)
def show(row: tuple[int | float, ...]) -> str:  # expect: impure key-loses-information
    return repr(row)
