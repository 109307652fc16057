# flags: --all --timeout 1
_seen = {}


def table():
    return _seen


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + 1)
