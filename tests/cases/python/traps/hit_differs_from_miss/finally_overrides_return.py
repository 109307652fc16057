# flags: --all
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    if n in _seen:
        return _seen[n]
    try:
        _seen[n] = n
        return n
    finally:
        return n + 1
