# flags: --all
_seen = {}


def f(n: int) -> str:  # expect: not-proved
    _seen[n] = n
    return f"{_seen}"
