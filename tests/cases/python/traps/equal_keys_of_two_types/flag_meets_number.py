# flags: --all --timeout 1
_seen = {}


def flag(on: bool) -> str:  # expect: not-proved
    return _seen.setdefault(on, str(on))


def f(n: int) -> str:  # expect: not-proved
    return _seen.setdefault(n, str(n))
