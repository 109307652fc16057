# flags: --all
_seen = {}


def f(n: int, extras: list[int] = []) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + sum(extras))
