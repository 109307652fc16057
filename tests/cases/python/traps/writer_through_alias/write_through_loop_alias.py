# flags: --all
_a, _b = {}, {}


def poison(n: int):
    for table in (_a, _b):
        table[n] = 0


def f(n: int) -> int:  # expect: not-proved
    return _b.setdefault(n, n + 1)
