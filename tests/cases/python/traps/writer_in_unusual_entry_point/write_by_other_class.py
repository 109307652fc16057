# flags: --all
_seen = {}


class Plugin:
    def __init__(self, n: int):
        _seen[n] = 0


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + 1)
