# flags: --all
_seen = {}


def poison(n: int):
    _seen[n] = 0
    yield


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + 1)
