# flags: --execute --timeout 10 --function seventh
from contextlib import contextmanager

_digits = 2
_seen = {}


@contextmanager
def precision(digits: int):
    global _digits
    old, _digits = _digits, digits
    try:
        yield
    finally:
        _digits = old


def seventh(n: int) -> float:  # expect: impure
    if n not in _seen:
        _seen[n] = round(n / 7, _digits)
    return _seen[n]
