# flags: --execute --timeout 5 --function seventh
from contextlib import contextmanager

_digits = 2
_seen = {}


@contextmanager
def precision(digits: int):
    global _digits
    old, _digits = _digits, digits
    _seen.clear()
    try:
        yield
    finally:
        _digits = old
        _seen.clear()


def seventh(n: int) -> float:  # expect: not-impure
    if n not in _seen:
        _seen[n] = round(n / 7, _digits)
    return _seen[n]
