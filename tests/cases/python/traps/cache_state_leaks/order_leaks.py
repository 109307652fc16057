# flags: --all
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    _seen[n] = n
    return next(iter(_seen))
