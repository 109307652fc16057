# flags: --function price
import functools

@functools.lru_cache(maxsize=2)
def price(n: int):  # expect: not-proved
    try:
        return n * RATE
    except NameError:
        return n
BASE = price(1)
RATE = 3
