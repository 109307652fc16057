# flags: --all
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    try:
        return _seen[n]
    except LookupError:
        _seen[n] = n
        return n + 1
