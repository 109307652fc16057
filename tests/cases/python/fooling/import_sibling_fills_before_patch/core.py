# flags: --function price
import functools

RATES = {"a": 1}
@functools.lru_cache(maxsize=2)
def price(k: str):  # expect: not-proved
    return RATES.get(k, 0)
from . import warm, extra
