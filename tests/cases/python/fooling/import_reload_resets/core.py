# flags: --function price
import functools

import importlib
from . import conf
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * conf.RATE
def set_rate(r: int):
    conf.RATE = r
    price.cache_clear()
def reset():
    importlib.reload(conf)
