# flags: --all
_seen = {}
poison = lambda n: _seen.update({n: 0})


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + 1)
