# flags: --all
_rate = 2
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    if len(_seen) > 2:
        _seen.clear()
    return _seen.setdefault(n, n * _rate)


f(1)
_rate = 3
