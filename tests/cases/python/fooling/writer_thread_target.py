# flags: --function price
import functools

_rate = 1
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _rate
def _bump(*args):
    global _rate
    _rate = 2
import threading
def reload():
    t = threading.Thread(target=_bump)
    t.start()
    t.join()
