# flags: --all
_seen = {}


def f(n: int) -> bool:  # expect: not-proved
    return _seen.setdefault(n % 4 == 3, n < 0 and n % 4 == 3)
