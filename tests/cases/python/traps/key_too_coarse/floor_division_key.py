# flags: --all
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n // -2, n // 2)
