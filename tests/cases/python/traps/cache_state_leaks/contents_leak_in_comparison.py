# flags: --all
_seen = {}


def f(n: int) -> bool:  # expect: not-proved
    _seen[n] = n
    return _seen == {n: n}
