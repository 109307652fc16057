# flags: --function price
import functools
import weakref

_rate = 1
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _rate
def _bump(*args):
    global _rate
    _rate = 2
class Session:
    pass
_refs = []
def watch():
    _refs.append(weakref.ref(Session(), _bump))
