# flags: --function price
import functools
import contextlib

_rate = 1
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _rate
def _bump(*args):
    global _rate
    _rate = 2
def reload():
    with contextlib.ExitStack() as stack:
        stack.callback(_bump)
