# flags: --all
from contextlib import contextmanager

_rate = 1
_seen = {}


@contextmanager
def rate(value: int):
    global _rate
    old, _rate = _rate, value
    _seen.clear()
    yield
    _rate = old


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n * _rate)
