# flags: --all
from decimal import Decimal
from functools import cache


@cache
def f(price: Decimal) -> str:  # expect: not-proved
    return str(price)
