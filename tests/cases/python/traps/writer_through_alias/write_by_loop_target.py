# flags: --all
_seen = {}


def poison(n: int):
    for _seen[n] in (0,):
        pass


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + 1)
