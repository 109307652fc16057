# flags: --all
_seen = {}


def _poison(n: int):
    _seen[n] = 0


poison = _poison


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + 1)
