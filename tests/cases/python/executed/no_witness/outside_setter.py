# flags: --execute --timeout 5 --function third
import decimal
from functools import cache


def set_precision(digits: int):
    decimal.getcontext().prec = digits
    third.cache_clear()


@cache
def third(n: int) -> str:  # expect: not-impure
    return str(decimal.Decimal(n) / 3)
