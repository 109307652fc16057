# flags: --all
_numbers = (n * n for n in range(100))
_seen = {}


def f(n: int) -> bool:  # expect: not-proved
    return _seen.setdefault(n, n in _numbers)
