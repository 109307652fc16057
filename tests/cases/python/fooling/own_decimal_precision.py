# flags: --function cached
import functools

import decimal
@functools.lru_cache(maxsize=None)
def cached(n: int):  # expect: not-proved
    return str(decimal.Decimal(1) / n)
def configure(p: int):
    decimal.getcontext().prec = p
