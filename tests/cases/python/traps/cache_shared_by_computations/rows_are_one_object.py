# flags: --all
_rows = [{}] * 2


def f(flag: bool, n: int) -> int:  # expect: not-proved
    return _rows[flag].setdefault(n, n + flag)
