# flags: --all
_rows = {}


def rows(n: int):
    row = _rows[n] = []
    for i in range(n):
        row.append(i)
        yield i


def f(n: int) -> int:  # expect: not-proved
    if n not in _rows:
        _rows[n] = list(range(n))
    return len(_rows[n])
