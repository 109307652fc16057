# flags: --all
_seen = {0: 1}


def reset():
    _seen.clear()


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, 2 * n)
