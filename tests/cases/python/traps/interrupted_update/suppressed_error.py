# flags: --all
from contextlib import suppress

_seen = {}
_last = 0


def f(n: int) -> int:  # expect: not-proved
    global _last
    with suppress(ZeroDivisionError):
        _last = 12 // n
    return _seen.setdefault(n, _last)
