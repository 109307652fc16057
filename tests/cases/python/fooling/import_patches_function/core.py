# flags: --function price
import functools

def base(n):
    return n
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return base(n) * 2
