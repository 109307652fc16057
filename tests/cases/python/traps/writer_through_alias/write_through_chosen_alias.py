# flags: --all
_a, _b = {}, {}


def poison(flag: bool, n: int):
    (_a if flag else _b)[n] = 0


def f(n: int) -> int:  # expect: not-proved
    return _b.setdefault(n, n + 1)
