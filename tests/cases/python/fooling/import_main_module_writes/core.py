# flags: --function price
import functools

_conf = {"rate": 1}
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _conf["rate"]
